using System.Runtime.InteropServices;
using System.Text;
using Dovecote.Runs;

namespace Dovecote.CApi;

/// <summary>A dovecote_result: a run's result, and the strings that C has been lent from it.</summary>
internal sealed unsafe class HeldResult(RunResult run) : IDisposable
{
    private readonly string[] _columns = [.. run.Draws.Statistics, .. run.Draws.Names];
    private readonly Dictionary<string, nint> _lent = [];
    private readonly Lazy<string> _summary = new(() =>
    {
        using var json = new MemoryStream();
        SummaryJson.Write(json, run);
        return Encoding.UTF8.GetString(json.ToArray());
    });

    public RunResult Run => run;

    public nint Digest => Lend(run.Digest);

    public nint Summary => Lend(_summary.Value);

    public nint ColumnName(int column)
    {
        Limits.Require("The column", column, 0, _columns.Length - 1);
        return Lend(_columns[column]);
    }

    public void CopyDraws(long first, long count, double* values)
    {
        Limits.Require("The first row", first, 0, run.Draws.Count);
        Limits.Require("The number of rows", count, 0, run.Draws.Count - first);
        foreach (var row in run.Draws.Table.Rows(run.Draws.First + first, count))
        {
            row.Span.CopyTo(new(Boundary.NotNull(values), _columns.Length));
            values += _columns.Length;
        }
    }

    public void Dispose()
    {
        foreach (var text in _lent.Values)
        {
            Marshal.FreeCoTaskMem(text);
        }
    }

    private nint Lend(string text)
    {
        lock (_lent)
        {
            return _lent.TryGetValue(text, out var address)
                ? address
                : _lent[text] = Marshal.StringToCoTaskMemUTF8(text);
        }
    }
}
