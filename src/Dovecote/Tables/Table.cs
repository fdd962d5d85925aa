using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Dovecote;

/// <summary>
/// Rows of doubles that only ever grow, spilling from a fixed buffer to a file, so that memory stays flat. The file
/// is the rows and nothing else. Without a path, a temporary file is used if the buffer ever fills.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design",
    "CA1001",
    Justification = "Results read the table after the run, so its handle closes when they are collected.")]
internal sealed class Table(string name, int width, string? path, long bufferedValues = Table.BufferedValues)
{
    /// <summary>256 KB: few writes, in little memory.</summary>
    private const int BufferedValues = 1 << 15;

    /// <summary>16 MB, which holds the dead points of most runs.</summary>
    private const int MaxBufferedValues = 1 << 21;

    private readonly double[] _buffer = new double[Math.Max(1, bufferedValues / Math.Max(1, width)) * width];
    private SafeFileHandle? _file;
    private long _written;
    private ulong _checksum;

    public string Name => name;

    public int Width => width;

    public long Count { get; private set; }

    /// <summary>A temporary table to be read in any order, which in a file would cost a system call a row.</summary>
    public static Table ForLookups(string name, int width, long count) =>
        new(name, width, null, Math.Min(count * width, MaxBufferedValues));

    /// <summary>Reads the first rows of a table that a run wrote, or is still writing.</summary>
    public static Table OpenRead(string name, int width, string path, long count) =>
        new(name, width, path) { Count = count, _written = count, _file = count == 0 ? null : OpenForReading(path) };

    public void Append(ReadOnlySpan<double> row)
    {
        if ((Count - _written) * width == _buffer.Length)
        {
            Spill();
        }

        row.CopyTo(_buffer.AsSpan((int)(Count - _written) * width, width));
        _checksum = Checksum.Add(_checksum, row);
        Count++;
    }

    /// <summary>Fills <paramref name="rows"/> with whole rows, starting at row <paramref name="first"/>.</summary>
    public void Read(long first, Span<double> rows)
    {
        var stored = (int)Math.Clamp((_written - first) * width, 0, rows.Length);
        var bytes = MemoryMarshal.AsBytes(rows[..stored]);
        for (var offset = first * width * sizeof(double); !bytes.IsEmpty;)
        {
            var read = RandomAccess.Read(File, bytes, offset);
            InvalidInputException.ThrowUnless(read > 0, $"The stored {name} are damaged: {path} ends too early.");
            offset += read;
            bytes = bytes[read..];
        }

        _buffer.AsSpan((int)Math.Max(0, first - _written) * width, rows.Length - stored).CopyTo(rows[stored..]);
    }

    /// <summary>Rows in order. Each is valid until the next is asked for.</summary>
    public IEnumerable<ReadOnlyMemory<double>> Rows(long first, long count)
    {
        var block = new double[Math.Min(Math.Max(1, BufferedValues / Math.Max(1, width)), count) * width];
        for (var end = first + count; first < end;)
        {
            var rows = (int)Math.Min(block.Length / width, end - first);
            Read(first, block.AsSpan(0, rows * width));
            first += rows;
            for (var i = 0; i < rows; i++)
            {
                yield return block.AsMemory(i * width, width);
            }
        }
    }

    /// <summary>Puts every row in the run's file, if there is one, where other processes can read them.</summary>
    public void Flush()
    {
        if (path is not null && Count > _written)
        {
            Spill();
        }
    }

    /// <summary>Makes the rows durable and notes how many there are.</summary>
    public void Save(BinaryWriter writer)
    {
        Flush();
        if (_file is not null)
        {
            RandomAccess.FlushToDisk(_file);
        }

        writer.Write(Count);
        writer.Write(_checksum);
    }

    /// <summary>
    /// Returns to the rows that a checkpoint noted. Later ones are written again with the same values.
    /// </summary>
    public void Load(BinaryReader reader)
    {
        Count = _written = reader.ReadInt64();
        _checksum = Rows(0, Count).Aggregate(0UL, (hash, row) => Checksum.Add(hash, row.Span));
        InvalidInputException.ThrowUnless(
            _checksum == reader.ReadUInt64(), $"The stored {name} are damaged: {path} does not match its checkpoint.");
    }

    private SafeFileHandle File => _file ??= System.IO.File.OpenHandle(
        path ?? Path.GetTempFileName(),
        FileMode.OpenOrCreate,
        FileAccess.ReadWrite,
        FileShare.ReadWrite | FileShare.Delete,
        path is null ? FileOptions.DeleteOnClose : FileOptions.None);

    private static SafeFileHandle OpenForReading(string path) =>
        System.IO.File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    private void Spill()
    {
        var rows = _buffer.AsSpan(0, (int)(Count - _written) * width);
        RandomAccess.Write(File, MemoryMarshal.AsBytes(rows), _written * width * sizeof(double));
        _written = Count;
    }
}
