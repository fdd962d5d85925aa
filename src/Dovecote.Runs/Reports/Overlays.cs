namespace Dovecote.Runs;

/// <summary>What a report draws over a run's own figures.</summary>
/// <param name="Runs">Other runs. Parameters are matched by name.</param>
/// <param name="Truths">True values, by name.</param>
internal sealed record Overlays(IReadOnlyList<SavedRun> Runs, IReadOnlyDictionary<string, double> Truths)
{
    /// <summary>The colours that stay apart, after the run's own.</summary>
    public const int MaxRuns = 4;

    public static Overlays None { get; } = new([], new Dictionary<string, double>());
}
