using System.Runtime.InteropServices;

namespace Dovecote.Runs;

/// <summary>
/// Draws as a binary table for <see cref="SavedRun"/>: a header padded to a whole number of rows, then the rows.
/// </summary>
internal static class StoredDraws
{
    private const int Attempts = 5;

    public static void Write(string path, Draws draws) => AtomicFile.Write(path, stream =>
    {
        stream.Write(State.Pack(writer =>
        {
            writer.Write(RunFiles.FormatVersion);
            writer.Write(draws.Count);
            writer.Write(draws.Chains);
            writer.WriteStrings(draws.Statistics);
            writer.WriteStrings(draws.Names);
        }));
        var rowBytes = Width(draws.Statistics, draws.Names) * sizeof(double);
        stream.Write(new byte[(RowsHolding(stream.Position, rowBytes) * rowBytes) - stream.Position]);
        foreach (var row in draws.WholeRows())
        {
            stream.Write(MemoryMarshal.AsBytes(row.Span));
        }
    });

    /// <summary>Null if there is no such file.</summary>
    public static Draws? Open(string path)
    {
        for (var attempt = 0; attempt < Attempts && File.Exists(path); attempt++)
        {
            var (first, count, chains, statistics, names) = ReadHeader(path);
            var table = Table.OpenRead("draws", Width(statistics, names), path, first + count);

            // A live run may have replaced the file between the two openings.
            if (ReadHeader(path).Count == count)
            {
                return new(table, first, count, statistics, names, chains);
            }
        }

        return File.Exists(path) ? throw new IOException($"{path} keeps changing. Try again.") : null;
    }

    private static int Width(IReadOnlyList<string> statistics, IReadOnlyList<string> names) =>
        Math.Max(1, statistics.Count + names.Count);

    private static long RowsHolding(long bytes, int rowBytes) => (bytes + rowBytes - 1) / rowBytes;

    private static (long First, long Count, int Chains, string[] Statistics, string[] Names) ReadHeader(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        using var reader = new BinaryReader(file);
        var damaged = $"{path} is damaged. Resume the run to write it again.";
        try
        {
            RunFiles.RequireKnownVersion(path, reader.ReadInt32());
            var count = reader.ReadInt64();
            var chains = reader.ReadInt32();
            var statistics = ReadNames(reader);
            var names = ReadNames(reader);
            var rowBytes = Width(statistics, names) * sizeof(double);
            var first = RowsHolding(file.Position, rowBytes);
            InvalidInputException.ThrowUnless(chains > 0 && count == (file.Length / rowBytes) - first, damaged);
            return (first, count, chains, statistics, names);
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            throw new InvalidInputException(damaged, error);
        }
    }

    private static string[] ReadNames(BinaryReader reader) =>
        reader.ReadInt32() is >= 0 and <= Limits.Columns and var count
            ? [.. Enumerable.Range(0, count).Select(_ => reader.ReadString())]
            : throw new FormatException("The number of columns is impossible.");
}
