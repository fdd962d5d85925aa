using static Dovecote.Runs.Hdf5Message;

namespace Dovecote.Runs;

/// <summary>
/// Writes the small part of HDF5 that netCDF-4 needs, from the leaves to the root. PureHDF would do it too, but it
/// cannot run under NativeAOT, and compiling it takes longer than a small run does.
/// </summary>
internal sealed class Hdf5Writer(Stream stream)
{
    private const int SuperblockSize = 48;
    private const int SmallestHeap = 4096;

    private long _end = SuperblockSize;

    /// <summary>The address of room for an array, which the caller fills.</summary>
    public long Reserve(long size) => (_end += size) - size;

    public long Write(ReadOnlySpan<byte> bytes)
    {
        var address = stream.Position = Reserve(bytes.Length);
        stream.Write(bytes);
        return address;
    }

    /// <summary>Writes the header of a group or dataset, and returns its address.</summary>
    public long WriteObject(IEnumerable<Hdf5Message> messages)
    {
        List<byte> body = [];
        foreach (var message in messages)
        {
            byte[] entry = [message.Kind, .. UInt16(message.Body.Length), 0, .. message.Body];
            body.AddRange(entry);
        }

        // Version 2, with a size of eight bytes.
        return Write(Checked([.. "OHDR"u8, 2, 3, .. Int64(body.Count), .. body]));
    }

    /// <summary>Writes a global heap whose one entry refers to an object, and returns its address.</summary>
    public long WriteReference(long target)
    {
        const int Used = 40;
        byte[] header = [.. "GCOL"u8, 1, 0, 0, 0, .. Int64(SmallestHeap)];
        byte[] entry = [1, 0, 0, 0, 0, 0, 0, 0, .. Int64(sizeof(long)), .. Int64(target)];
        byte[] freeSpace = [.. Int64(0), .. Int64(SmallestHeap - Used), .. new byte[SmallestHeap - Used - 16]];
        return Write([.. header, .. entry, .. freeSpace]);
    }

    public void Finish(long rootGroup)
    {
        // Version 2, with addresses and lengths of eight bytes.
        stream.Position = 0;
        stream.Write(Checked(
            [
                0x89,
                .. "HDF\r\n\x1A\n"u8,
                2,
                8,
                8,
                0,
                .. Int64(0),
                .. Int64(NoAddress),
                .. Int64(_end),
                .. Int64(rootGroup),
            ]));
    }

    private static byte[] Checked(byte[] bytes) => [.. bytes, .. BitConverter.GetBytes(Lookup3.Hash(bytes))];
}
