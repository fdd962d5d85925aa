using Dovecote.Explorers;

namespace Dovecote;

/// <summary>An explorer's diagnostics as columns of the draws, with Stan's names and in Stan's order.</summary>
internal sealed class TraceColumns(Traced traced)
{
    public const string Energy = "energy__";

    private static readonly (string Name, Traced Part)[] All =
    [
        ("accept_stat__", Traced.Acceptance), ("stepsize__", Traced.StepSize), ("treedepth__", Traced.Tree),
        ("n_leapfrog__", Traced.Leapfrogs), ("divergent__", Traced.Trajectory), (Energy, Traced.Trajectory),
    ];

    private readonly int[] _kept = [.. Enumerable.Range(0, All.Length).Where(i => traced.HasFlag(All[i].Part))];

    /// <summary>
    /// What a step starts from. In a random mixture, the part that is chosen may leave some of it unset.
    /// </summary>
    public static StepTrace Blank => new() { Acceptance = double.NaN, StepSize = double.NaN, Energy = double.NaN };

    public IReadOnlyList<string> Names => ["lp__", .. _kept.Select(i => All[i].Name)];

    public int Count => 1 + _kept.Length;

    public void Write(double logDensity, in StepTrace trace, Span<double> row)
    {
        ReadOnlySpan<double> all =
            [trace.Acceptance, trace.StepSize, trace.TreeDepth, trace.Leapfrogs, trace.Divergent ? 1 : 0, trace.Energy];
        row[0] = logDensity;
        for (var i = 0; i < _kept.Length; i++)
        {
            row[1 + i] = all[_kept[i]];
        }
    }
}
