namespace Dovecote;

/// <summary>Tells whether a sampler's draws are worse than those of a sound refinement.</summary>
internal static class DrawComparison
{
    /// <summary>
    /// A sampler's mode masses drift by more than this, and the refinement's are good to about 0.005.
    /// </summary>
    private const double MaxMassGap = 0.015;

    /// <summary>A false alarm only swaps one good sample for another, so the test need not be strict.</summary>
    private const double MaxTension = 3;

    /// <summary>How the sampler's draws differ, as the end of a sentence about them; null if they do not.</summary>
    /// <param name="result">With the sampler's draws.</param>
    /// <param name="sample">Some of them, in unbounded coordinates.</param>
    /// <param name="refined">The refinement's.</param>
    public static string? Difference(RunResult result, WeightedPoints sample, Resampling refined)
    {
        var gaps = new Dictionary<int, double>(refined.Masses);
        foreach (var (label, weight) in refined.Label(sample.Points).Zip(sample.Weights))
        {
            gaps[label] = gaps.GetValueOrDefault(label) - weight;
        }

        if (gaps.Values.Max(Math.Abs) is > MaxMassGap and var gap)
        {
            return Text.Of($"have a mode's mass wrong by {gap:F2}");
        }

        static Evidence Mean(ParameterSummary summary) => new(summary.Mean, summary.Sd / Math.Sqrt(summary.Ess));
        var (name, tension) = DrawSummary.Of(refined.Draws)
            .Select(entry => (entry.Key, Tension: Mean(entry.Value).Tension(Mean(result.Parameters[entry.Key]))))
            .Where(parameter => double.IsFinite(parameter.Tension))
            .DefaultIfEmpty()
            .MaxBy(parameter => parameter.Tension);

        // The largest of n tensions is about the root of 2 log n by chance.
        return tension * tension > (MaxTension * MaxTension) + (2 * Math.Log(result.Parameters.Count))
            ? Text.Of($"have the mean of {name} wrong by {tension:F0} of its errors")
            : null;
    }
}
