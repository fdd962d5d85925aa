namespace Dovecote;

/// <summary>What a search for peaks did and found. It climbs from many draws of the prior.</summary>
public sealed class SearchSummary
{
    internal SearchSummary()
    {
    }

    /// <summary>The climbs made.</summary>
    public long Climbs { get; internal init; }

    /// <summary>The evaluations that they took.</summary>
    public long Evaluations { get; internal init; }

    /// <summary>The climbs that a failure of the model ended.</summary>
    public long Failures { get; internal init; }

    /// <summary>
    /// A 95% upper bound on the share of the prior that leads to a peak not found. Where the prior cannot be drawn
    /// from, it is a share of the wide reference that stands in for it.
    /// </summary>
    public double UnseenShare { get; internal init; }

    /// <summary>The distinct peaks, heaviest first.</summary>
    public IReadOnlyList<Peak> Peaks { get; internal init; } = [];

    internal string? FirstFailure { get; init; }

    internal bool StartsFromPrior { get; init; }

    internal bool IsCountless { get; init; }

    /// <summary>One plain line: what was searched, what was found, and what could have been missed.</summary>
    public override string ToString()
    {
        var source = StartsFromPrior ? "the prior" : "a wide reference";
        var missed = IsCountless ? "there are too many to find them all"
            : UnseenShare >= 1 ? "any other could have been missed"
            : Text.Of($"one whose basin is under {100 * UnseenShare:G2}% of it could have been missed");
        return $"{Counted(Climbs, "climb")} from {source} found {Counted(Peaks.Count, "peak")}; {missed}"
            + (Failures == 0 ? "" : $"; the model failed in {Counted(Failures, "climb")}");
    }

    internal Fields ToFields() => new()
    {
        { "climbs", Climbs },
        { "evaluations", Evaluations },
        { "failures", Failures },
        { "first_failure", FirstFailure },
        { "unseen_share", UnseenShare },
        { "peaks", Peaks.Select(peak => peak.ToFields()) },
    };

    private static string Counted(long count, string noun) => Text.Of($"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}

/// <summary>A local maximum of the posterior, or a ridge of them that no dip divides.</summary>
public sealed class Peak
{
    internal Peak()
    {
    }

    /// <summary>The value of each parameter at the top.</summary>
    public IReadOnlyDictionary<string, double> Place { get; internal init; } = new Dictionary<string, double>();

    /// <summary>The log-likelihood there; for a bare density, the log density.</summary>
    public double Height { get; internal init; }

    /// <summary>
    /// Its rough share of the mass of all the peaks. <see cref="RunResult.Modes"/> are weighed properly.
    /// </summary>
    public double Mass { get; internal init; }

    /// <summary>The climbs that reached it, in proportion to its basin.</summary>
    public long Climbs { get; internal init; }

    internal Fields ToFields() => new()
    {
        { "place", Fields.Of(Place.Select(entry => (entry.Key, entry.Value))) },
        { "height", Height },
        { "mass", Mass },
        { "climbs", Climbs },
    };
}
