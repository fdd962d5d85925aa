namespace Dovecote;

/// <summary>
/// Keeps a search in step with importance sampling, and hands the sampler each peak that its proposal does not cover.
/// Every method is collective.
/// </summary>
/// <param name="search">The search.</param>
/// <param name="sampler">The sampler.</param>
/// <param name="climbs">The climbs that the user asked for, if any.</param>
internal sealed class Scout(PeakSearch search, AdaptiveSampler sampler, int? climbs)
{
    /// <summary>For each of the sampler's evaluations: a third of them all.</summary>
    private const double Share = 0.5;

    /// <summary>Once this many climbs agree, the share is halved: it takes many more to learn much more.</summary>
    private const int ManyClimbs = 32;

    /// <summary>A peak whose rough mass is this many nats below the evidence may still matter.</summary>
    private const double MaxShortfall = 9;

    /// <summary>A lighter peak moves log Z by less than any error, so the draws made without it still count.</summary>
    private const double MinMass = 0.002;

    /// <summary>
    /// In a rugged posterior, hops must try each coordinate about this often since a heavy peak last turned up.
    /// </summary>
    private const int QuietHopsPerDimension = 6;

    /// <summary>With more peaks than this that each hold a thousandth of the mass, a mixture cannot hold them all.</summary>
    private const int MaxHeavyPeaks = 40;

    private int _seen;
    private long _askedFor;
    private long _hopsAtLastFind;

    public PeakSearch Search => search;

    /// <summary>Whether a heavy peak may well be among those not found, as hops have not yet shown otherwise.</summary>
    public bool IsUnsettled => search.IsRugged && search.Hops < _hopsAtLastFind + QuietHops;

    /// <summary>About what the first batch of climbs costs, with the curvature of a peak. With less they would be wasted.</summary>
    private int FirstCost => 4 * (search.Model.Dimension + 4) * (search.Model.Dimension + 30);

    private int QuietHops => QuietHopsPerDimension * search.Model.Dimension;

    public bool HasTooManyPeaks(double logMass) =>
        search.IsRugged && search.Peaks.Count(peak => peak.LogMass > logMass - Math.Log(1000)) > MaxHeavyPeaks;

    /// <summary>Makes the climbs that were asked for, or where nothing else could start the sampler, the first few.</summary>
    public void Begin(long maxEvaluations, long firstEvaluations)
    {
        if (climbs is not null)
        {
            search.Extend(climbs, maxEvaluations, () => false);
            _askedFor = search.Evaluations;
        }
        else if (!search.StartsFromPrior)
        {
            search.Extend(null, Math.Min(maxEvaluations / 3, firstEvaluations), () => search.Climbs > 0);
        }
    }

    /// <summary>Spends what the sampler's draws have earned.</summary>
    /// <param name="maxEvaluations">The most that the search may have made.</param>
    public void KeepUp(long maxEvaluations)
    {
        var isPlain = search.Climbs >= ManyClimbs && search.UnseenShare < 3.1 / search.Climbs;
        var earned = (long)((isPlain ? Share / 2 : Share) * sampler.Spent);
        var allowed = Math.Min(maxEvaluations, _askedFor + earned);
        if (search.IsRugged)
        {
            search.Hop(_hopsAtLastFind + QuietHops, (search.Evaluations + allowed) / 2);
        }

        if (climbs is null && (search.Climbs > 0 || allowed - search.Evaluations > FirstCost))
        {
            search.Extend(null, allowed, () => search.IsFutile);
        }
    }

    /// <summary>Seeds the sampler with the maxima found since last time that matter and are not covered.</summary>
    /// <param name="logMass">The sampler's estimate; null before it has one.</param>
    public void HandOver(double? logMass)
    {
        var fresh = search.Maxima.Skip(_seen).Where(maximum => !(maximum.LogMass < logMass - MaxShortfall)).ToList();
        _seen = search.Maxima.Count;
        if (fresh.Exists(maximum => !(maximum.LogMass < logMass + Math.Log(MinMass))))
        {
            _hopsAtLastFind = search.Hops;
        }

        fresh.RemoveAll(maximum => logMass is { } known && sampler.Covers(maximum, known));
        if (fresh.Seeds(logMass) is [_, ..] seeds)
        {
            var mass = Math.Exp(LogSpace.Sum([.. fresh.Select(maximum => maximum.LogMass)]) - logMass ?? 0);
            sampler.Seed(seeds, Math.Clamp(mass, 10 * MinMass, 0.5), restarts: mass > MinMass);
        }
    }
}
