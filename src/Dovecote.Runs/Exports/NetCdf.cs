using System.Runtime.InteropServices;
using static Dovecote.Runs.Hdf5Message;

namespace Dovecote.Runs;

/// <summary>Writes InferenceData as netCDF-4: HDF5 in which each dimension is a dataset marked as a scale.</summary>
internal sealed class NetCdf(Stream stream)
{
    private readonly Hdf5Writer _file = new(stream);
    private int _dimensions;

    public void Write(InferenceData data)
    {
        Hdf5Message[] attributes = [.. data.Attributes.Select(attribute => Attribute(attribute.Key, attribute.Value))];
        var groups = data.Groups.ConvertAll(
            group => new Hdf5Member(group.Name, _file.WriteObject([.. Group(WriteMembers(group)), .. attributes])));
        _file.Finish(_file.WriteObject([.. Group(groups), .. attributes]));
    }

    private List<Hdf5Member> WriteMembers(DrawGroup group)
    {
        var addresses = group.Variables.ConvertAll(variable => _file.Reserve(group.SizeOf(variable)));
        group.WriteValues(stream, addresses);

        List<Hdf5Member> members = [];
        Dimension[] shared =
            [WriteDimension("chain", group.Draws.Chains, members), WriteDimension("draw", group.Length, members)];
        for (var i = 0; i < addresses.Count; i++)
        {
            var variable = group.Variables[i];
            Dimension[] axes =
                [
                    .. shared,
                    .. variable.Dimensions.Select((name, axis) => WriteDimension(name, variable.Shape[axis], members)),
                ];
            var type = variable.Kind == VariableKind.Real ? Float64 : Integer(DrawGroup.WidthOf(variable.Kind));
            List<Hdf5Message> header =
            [
                .. Dataset(type, Array.ConvertAll(axes, axis => axis.Length), addresses[i], group.SizeOf(variable)),
                DimensionList(Array.ConvertAll(axes, axis => axis.Reference)),
                Attribute("_Netcdf4Coordinates", Array.ConvertAll(axes, axis => axis.Id)),
            ];
            if (variable.Key != variable.Name)
            {
                header.Add(Attribute("long_name", variable.Name));
            }

            // netCDF has no booleans; this is how xarray marks them.
            if (variable.Kind == VariableKind.Flag)
            {
                header.Add(Attribute("dtype", "bool"));
            }

            members.Add(new(variable.Key, _file.WriteObject(header)));
        }

        return members;
    }

    private Dimension WriteDimension(string name, long length, List<Hdf5Member> members)
    {
        var start = _file.Reserve(0);
        var block = new long[Math.Min(length, 1 << 12)];
        for (long next = 0; next < length;)
        {
            var count = (int)Math.Min(block.Length, length - next);
            for (var i = 0; i < count; i++)
            {
                block[i] = next++;
            }

            _file.Write(MemoryMarshal.AsBytes(block.AsSpan(0, count)));
        }

        var address = _file.WriteObject(
        [
            .. Dataset(Integer(sizeof(long)), [length], start, length * sizeof(long)),
            Attribute("CLASS", "DIMENSION_SCALE"),
            Attribute("NAME", name),
            Attribute("_Netcdf4Dimid", _dimensions),
        ]);
        members.Add(new(name, address));
        return new(_dimensions++, length, _file.WriteReference(address));
    }

    private sealed record Dimension(int Id, long Length, long Reference);
}
