namespace Dovecote;

/// <summary>Where nothing has weighed the search's peaks, tells whether the sampler has missed a heavy one.</summary>
internal static class MissedPeaks
{
    /// <summary>A lighter peak may have no draw by chance.</summary>
    private const double MinMass = 0.01;

    /// <summary>Rough masses are not to be believed for less.</summary>
    private const double MinTotal = 0.05;

    /// <summary>Warns, and widens the result's error.</summary>
    /// <param name="context">The run.</param>
    /// <param name="search">Null if there was none.</param>
    /// <param name="draws">The sampler's, in unbounded coordinates.</param>
    /// <param name="logMass">Their mass, if it is known.</param>
    /// <param name="result">The sampler's result.</param>
    /// <param name="wasRefined">Whether a refinement was wanted.</param>
    public static void Check(
        RunContext context, PeakSearch? search, WeightedPoints draws, double? logMass, RunResult result, bool wasRefined)
    {
        if (search is null)
        {
            return;
        }

        var scale = logMass ?? search.LogMass;
        var reach = 2 * LocalMaximum.BulkDistance(draws.Points.Dimension);
        bool IsVisited(LocalMaximum maximum) => maximum.Bulk is var bulk && Enumerable.Range(0, draws.Points.Count)
            .Any(n => bulk.Distance(draws.Points[n], search.Model.Space) < reach);
        var missed = search.Peaks
            .Where(peak => peak.LogMass - scale > Math.Log(MinMass) && !peak.Parts.Any(IsVisited))
            .Select(peak => peak.LogMass - scale).ToArray();
        if (missed.Length == 0 || LogSpace.Sum(missed) < Math.Log(MinTotal))
        {
            return;
        }

        var rise = LogSpace.Add(0, LogSpace.Sum(missed));
        result.Rival = result.SamplerEvidence is var (logZ, error) ? new(logZ + rise, error) : null;
        var peaks = missed.Length == 1 ? "a peak" : Text.Of($"{missed.Length} peaks");
        context.Warn(
            Text.Of($"The search found {peaks} that the sampler never visited, with roughly {1 - Math.Exp(-rise):0%} ") +
            "of the mass. The draws and log Z lack it, and the error allows for that. " +
            (wasRefined || result.SamplerEvidence is null
                ? "Run longer, or narrow the prior around each peak in the summary in turn."
                : "Turn the refinement on to bring it in."));
    }
}
