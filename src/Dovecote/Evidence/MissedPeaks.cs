namespace Dovecote;

/// <summary>Where nothing has weighed the search's peaks, tells whether the sampler has missed a heavy one.</summary>
internal static class MissedPeaks
{
    /// <summary>A lighter peak may have no draw by chance.</summary>
    private const double MinMass = 0.01;

    /// <summary>Rough masses are not to be believed for less.</summary>
    private const double MinTotal = 0.05;

    /// <summary>
    /// The log mass of each peak that has no draw, relative to the draws'; none if they hardly matter.
    /// </summary>
    public static double[] Of(PeakSearch search, WeightedPoints draws, double? logMass)
    {
        var scale = logMass ?? search.LogMass;
        var reach = 2 * LocalMaximum.BulkDistance(draws.Points.Dimension);
        bool IsVisited(LocalMaximum maximum) => maximum.Bulk is var bulk && Enumerable.Range(0, draws.Points.Count)
            .Any(n => bulk.Distance(draws.Points[n], search.Model.Space) < reach);
        var missed = search.Peaks
            .Where(peak => peak.LogMass - scale > Math.Log(MinMass) && !peak.Parts.Any(IsVisited))
            .Select(peak => peak.LogMass - scale).ToArray();
        return missed.Length > 0 && LogSpace.Sum(missed) > Math.Log(MinTotal) ? missed : [];
    }

    /// <summary>The share of the mass, in words, whose absence lowers log Z by a given amount.</summary>
    public static string Share(double rise) =>
        1 - Math.Exp(-rise) is < 0.995 and var share ? Text.Of($"about {share:0%}") : "nearly all";

    /// <summary>Warns, and widens the result's error.</summary>
    /// <param name="search">Null if there was none.</param>
    /// <param name="draws">The sampler's, in unbounded coordinates.</param>
    /// <param name="logMass">Their mass, if it is known.</param>
    /// <param name="result">The sampler's result.</param>
    /// <param name="wasRefined">Whether a refinement was wanted.</param>
    public static void Check(
        PeakSearch? search, WeightedPoints draws, double? logMass, RunResult result, bool wasRefined)
    {
        var missed = search is null ? [] : Of(search, draws, logMass);
        if (missed.Length == 0)
        {
            return;
        }

        var rise = LogSpace.Add(0, LogSpace.Sum(missed));
        result.Rival = result.SamplerEvidence is var (logZ, error) ? new(logZ + rise, error) : null;
        var peaks = missed.Length == 1 ? "a peak" : Text.Of($"{missed.Length} peaks");
        result.Warn(
            $"The search found {peaks} that the sampler never visited, with {Share(rise)} " +
            "of the mass. The draws and log Z lack it, and the error allows for that. " +
            (wasRefined || result.SamplerEvidence is null
                ? "Run longer, or narrow the prior around each peak in the summary in turn."
                : "Turn the refinement on to bring it in."));
    }
}
