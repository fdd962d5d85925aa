using System.Runtime.InteropServices;
using System.Text;

namespace Dovecote.Runs;

/// <summary>A group or dataset, under its name in its parent.</summary>
internal sealed record Hdf5Member(string Name, long Address);

/// <summary>
/// An entry of an object's header, as in section IV.A.2 of the HDF5 File Format Specification, version 3.
/// </summary>
internal sealed record Hdf5Message(byte Kind, byte[] Body)
{
    /// <summary>A message holds at most 64 KiB.</summary>
    private const int LongestText = 60_000;

    public const long NoAddress = -1;

    /// <summary>IEEE 754 binary64, little-endian: sign at bit 63, 11 bits of exponent at 52, bias 1023.</summary>
    public static byte[] Float64 => [0x11, 0x20, 63, 0, 8, 0, 0, 0, 0, 0, 64, 0, 52, 11, 0, 52, 0xFF, 3, 0, 0];

    /// <summary>A list of any length, of references to objects.</summary>
    private static byte[] ReferenceList => [0x19, 0, 0, 0, 16, 0, 0, 0, 0x17, 0, 0, 0, 8, 0, 0, 0];

    /// <summary>A signed little-endian integer.</summary>
    public static byte[] Integer(byte bytes) => [0x10, 8, 0, 0, bytes, 0, 0, 0, 0, 0, (byte)(8 * bytes), 0];

    /// <summary>The messages that describe an array stored in one piece: shape, type, no fill value, place.</summary>
    public static Hdf5Message[] Dataset(byte[] type, long[] shape, long address, long size) =>
        [new(1, Dataspace(shape)), new(3, type), new(5, [3, 5]), new(8, [3, 1, .. Int64(address), .. Int64(size)])];

    /// <summary>The messages of a group whose links stand in its header and remember their order.</summary>
    public static Hdf5Message[] Group(List<Hdf5Member> members) =>
    [
        new(2, [0, 1, .. Int64(members.Count), .. Int64(NoAddress), .. Int64(NoAddress)]),
        new(10, [0, 0]),
        .. members.Select((member, order) => Link(member.Name, member.Address, order)),
    ];

    public static Hdf5Message Attribute(string name, object value) => value switch
    {
        double real => Attribute(name, Float64, [], BitConverter.GetBytes(real)),
        long integer => Attribute(name, Integer(8), [], Int64(integer)),
        int integer => Attribute(name, Integer(4), [], BitConverter.GetBytes(integer)),
        int[] integers =>
            Attribute(name, Integer(4), [integers.Length], MemoryMarshal.AsBytes(integers.AsSpan()).ToArray()),
        _ => TextAttribute(name, (string)value),
    };

    /// <summary>
    /// Ties each axis to its coordinates, through heaps from <see cref="Hdf5Writer.WriteReference"/>.
    /// </summary>
    public static Hdf5Message DimensionList(long[] heaps)
    {
        byte[] lists = [];
        foreach (var heap in heaps)
        {
            // A list of one reference, which is entry 1 of its heap.
            lists = [.. lists, 1, 0, 0, 0, .. Int64(heap), 1, 0, 0, 0];
        }

        return Attribute("DIMENSION_LIST", ReferenceList, [heaps.Length], lists);
    }

    public static byte[] Int64(long value) => BitConverter.GetBytes(value);

    public static byte[] UInt16(int value) => BitConverter.GetBytes(checked((ushort)value));

    private static Hdf5Message TextAttribute(string name, string text)
    {
        var fits = Encoding.UTF8.GetByteCount(text) <= LongestText;
        var bytes = Terminated(fits ? text : text[..(LongestText / 3)] + " [cut short]");
        var characterSet = Ascii.IsValid(bytes) ? (byte)0 : (byte)0x10;
        return Attribute(name, [0x13, characterSet, 0, 0, .. BitConverter.GetBytes(bytes.Length)], [], bytes);
    }

    private static Hdf5Message Attribute(string name, byte[] type, long[] shape, byte[] value)
    {
        var label = Terminated(name);
        var space = Dataspace(shape);
        byte[] sizes = [.. UInt16(label.Length), .. UInt16(type.Length), .. UInt16(space.Length)];
        return new(12, [3, 0, .. sizes, 0, .. label, .. type, .. space, .. value]);
    }

    /// <summary>The flags 0x15 announce a creation order, a character set (UTF-8) and a length in two bytes.</summary>
    private static Hdf5Message Link(string name, long address, int order)
    {
        var label = Encoding.UTF8.GetBytes(name);
        return new(6, [1, 0x15, .. Int64(order), 1, .. UInt16(label.Length), .. label, .. Int64(address)]);
    }

    private static byte[] Dataspace(long[] shape) =>
        [2, (byte)shape.Length, 0, (byte)Math.Min(1, shape.Length), .. MemoryMarshal.AsBytes(shape.AsSpan())];

    private static byte[] Terminated(string text) => Encoding.UTF8.GetBytes(text + '\0');
}
