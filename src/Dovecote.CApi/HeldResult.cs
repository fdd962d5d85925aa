using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using Dovecote.Runs;

namespace Dovecote.CApi;

/// <summary>A dovecote_result: what a run or a folder holds, and the strings that C has been lent from it.</summary>
internal sealed unsafe class HeldResult(
    Draws draws, Draws? weighted, Evidence? evidence, Evidence? marginal, string digest, Lazy<string> summary)
    : IDisposable
{
    private readonly string[] _columns = [.. draws.Statistics, .. draws.Names];
    private readonly Dictionary<string, nint> _lent = [];

    public Draws Draws => draws;

    public Evidence? Evidence => evidence;

    public Evidence? MarginalLikelihood => marginal;

    public nint Digest => Lend(digest);

    public nint Summary => Lend(summary.Value);

    public static HeldResult Of(RunResult run) =>
        new(run.Draws, run.Weighted, run.Evidence, run.MarginalLikelihood, run.Digest, new(() =>
        {
            using var json = new MemoryStream();
            SummaryJson.Write(json, run);
            return Encoding.UTF8.GetString(json.ToArray());
        }));

    public static HeldResult Of(SavedRun run) => Of(run, run.Summary.GetRawText);

    /// <summary>What the folder holds, with one more warning to say that it is the earlier result.</summary>
    public static HeldResult Of(KeptResult kept) => Of(kept.Run, () =>
    {
        var summary = JsonObject.Create(kept.Run.Summary)!;
        summary["warnings"]!.AsArray().Add((JsonNode)kept.Warning);
        return summary.ToJsonString();
    });

    public HeldResult Weighted() => new(weighted ?? Draws.Empty, null, evidence, marginal, digest, summary);

    public nint ColumnName(int column)
    {
        Limits.Require("The column", column, 0, _columns.Length - 1);
        return Lend(_columns[column]);
    }

    public void CopyDraws(long first, long count, double* values)
    {
        Limits.Require("The first row", first, 0, draws.Count);
        Limits.Require("The number of rows", count, 0, draws.Count - first);
        foreach (var row in draws.Table.Rows(draws.First + first, count))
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

    private static HeldResult Of(SavedRun run, Func<string> summary) =>
        new(run.Draws, run.Weighted, run.Evidence, run.MarginalLikelihood, run.Digest, new(summary));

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
