namespace Dovecote;

/// <summary>
/// Keeps a search in step with importance sampling, and hands the sampler each peak that its proposal does not cover.
/// Every method is collective.
/// </summary>
/// <param name="search">The search.</param>
/// <param name="sampler">The sampler.</param>
/// <param name="climbs">The climbs that the user asked for, if any.</param>
/// <param name="grant">For a thorough search, the evaluations that it need not earn; else 0.</param>
internal sealed class Scout(PeakSearch search, AdaptiveSampler sampler, int? climbs, long grant)
{
    /// <summary>What each of the sampler's evaluations earns the search: a third of them all.</summary>
    private const double Share = 0.5;

    /// <summary>What it earns once <see cref="ManyClimbs"/> agree, as it takes many more to learn much more.</summary>
    private const double LaterShare = 0.1;

    private const int ManyClimbs = 48;

    /// <summary>Leaves room for one batch of long climbs.</summary>
    private const double RuggedShare = 0.8;

    /// <summary>Fewer cannot tell a posterior with countless peaks from one with a few.</summary>
    private const int MinClimbs = 12;

    /// <summary>A peak whose rough mass is this many nats below the evidence may still matter.</summary>
    private const double MaxShortfall = 9;

    /// <summary>A lighter peak moves log Z by less than any error, so the draws made without it still count.</summary>
    private const double MinMass = 0.002;

    /// <summary>
    /// With more peaks than this that each hold <see cref="MinMass"/>, a mixture cannot hold them all.
    /// </summary>
    private const int MaxHeavyPeaks = 40;

    private readonly Hopper _hopper = new(search);
    private int _seen;
    private long _counted;
    private double _earned;

    public PeakSearch Search => search;

    /// <summary>
    /// Whether heavy peaks may well be among those not found, as the search has yet to show otherwise.
    /// </summary>
    public bool IsUnsettled => !_hopper.IsSettled || (climbs is null && search.Climbs < MinClimbs);

    /// <summary>Whether the search's last batch has taken it well over its share.</summary>
    public bool IsInDebt => climbs is null && grant == 0 && search.Evaluations > 1.1 * Share * sampler.Spent;

    public bool HasTooManyPeaks(double logMass) =>
        search.IsRugged && search.Peaks.Count(peak => peak.LogMass > logMass + Math.Log(MinMass)) > MaxHeavyPeaks;

    /// <summary>
    /// Makes the climbs that were asked for, or where nothing else could start the sampler, the first few.
    /// </summary>
    public void Begin(long maxEvaluations)
    {
        if (climbs is not null)
        {
            search.Extend(climbs, maxEvaluations, () => false);
            _earned = search.Evaluations;
        }
        else if (grant > 0)
        {
            // Where most climbs find a peak of their own, hops do more with what is left.
            bool IsEnough() =>
                search.IsFutile || search.IsCountless || (search.Climbs >= ManyClimbs && search.UnseenShare > 0.5);
            search.Extend(null, Math.Min(maxEvaluations, grant), IsEnough);
            search.Extend(PeakSearch.SpareClimbs, Math.Min(maxEvaluations, grant / 8), IsEnough);
            _earned = search.IsRugged ? grant : search.Evaluations;
        }
        else if (!search.StartsFromPrior)
        {
            search.Extend(null, maxEvaluations, () => false, aim: 1);
        }
    }

    /// <summary>Spends what the sampler's draws have earned.</summary>
    /// <param name="maxEvaluations">The most that the search may have made.</param>
    public void KeepUp(long maxEvaluations)
    {
        _earned += (search.Climbs >= ManyClimbs && !search.IsRugged ? LaterShare : Share) * (sampler.Spent - _counted);
        _counted = sampler.Spent;
        if (search.Climbs >= MinClimbs || climbs is not null)
        {
            _hopper.Run(maxEvaluations, (long)_earned, () => HasTooManyPeaks(search.LogMass));
        }

        if (climbs is null)
        {
            bool IsEnough() => search.Climbs >= MinClimbs && (search.IsFutile || !_hopper.IsSettled);

            // A rugged posterior's climbs are long, and a last batch of them would have to be earned afterwards.
            var aim = search.IsRugged && !IsUnsettled ? RuggedShare * _earned : _earned;
            search.Extend(null, maxEvaluations, IsEnough, (long)aim);
        }
    }

    /// <summary>Seeds the sampler with the maxima found since last time that matter and are not covered.</summary>
    /// <param name="logMass">The sampler's estimate; null before it has one.</param>
    public void HandOver(double? logMass)
    {
        var fresh = search.Maxima.Skip(_seen).ToList();
        _seen = search.Maxima.Count;
        fresh.RemoveAll(maximum =>
            logMass is { } known && (maximum.LogMass < known - MaxShortfall || sampler.Covers(maximum, known)));
        if (fresh.Seeds(logMass) is [_, ..] seeds)
        {
            var mass = Math.Exp((LogSpace.Sum([.. fresh.Select(maximum => maximum.LogMass)]) - logMass) ?? 0);
            sampler.Seed(seeds, Math.Clamp(mass, 10 * MinMass, 0.5), restarts: mass > MinMass);
        }
    }
}
