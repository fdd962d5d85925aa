using System.Runtime.InteropServices;

namespace Dovecote;

/// <summary>
/// Carries the target chain's records, which are text of any length, to a table on rank 0. An entry is its step, its
/// length in words, and then those words.
/// </summary>
internal sealed class RecordStream(RunContext context, IReadOnlyList<RecordFile> files)
{
    /// <summary>Few exchanges between ranks, and little memory even for large trees.</summary>
    private const int BlockSteps = 64;

    private readonly Table _table = context.CreateTable("records", 1);
    private readonly List<double> _pending = [];
    private int _steps;

    /// <summary>One replica in a scan calls this.</summary>
    public void Add(long step, string[] texts)
    {
        var bytes = State.Pack(writer => writer.WriteStrings(texts));
        var words = new double[(bytes.Length + sizeof(double) - 1) / sizeof(double)];
        bytes.CopyTo(MemoryMarshal.AsBytes(words.AsSpan()));
        _pending.AddRange([step, words.Length, .. words]);
    }

    /// <summary>Collective.</summary>
    public void EndStep()
    {
        if (++_steps == BlockSteps)
        {
            Flush();
        }
    }

    /// <summary>Collective.</summary>
    public void Flush()
    {
        var all = context.Team.Concatenate([.. _pending], toAll: false).ToArray();
        foreach (var (step, words) in Entries(context.Team.IsRoot ? all : []).OrderBy(entry => entry.Step))
        {
            foreach (var word in (double[])[step, words.Length, .. words])
            {
                _table.Append([word]);
            }
        }

        _pending.Clear();
        _steps = 0;
    }

    /// <summary>The files of <paramref name="count"/> steps, from <paramref name="first"/> on.</summary>
    public IEnumerable<OwnFile> Files(long first, long count) =>
        files.Select((file, i) => new OwnFile(file.Name, writer =>
    {
        writer.Write(file.Head);
        foreach (var (_, words) in Entries(_table.Rows(0, _table.Count).Select(row => row.Span[0]))
            .Where(entry => entry.Step >= first && entry.Step < first + count))
        {
            writer.Write(State.Unpack(MemoryMarshal.AsBytes(words.AsSpan()).ToArray()).ReadStrings()[i]);
        }

        writer.Write(file.Foot);
    }));

    private static IEnumerable<(long Step, double[] Words)> Entries(IEnumerable<double> stream)
    {
        using var next = stream.GetEnumerator();
        double Take() => next.MoveNext() ? next.Current : throw new EndOfStreamException();
        while (next.MoveNext())
        {
            yield return ((long)next.Current, [.. Enumerable.Range(0, (int)Take()).Select(_ => Take())]);
        }
    }
}
