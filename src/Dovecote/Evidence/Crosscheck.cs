namespace Dovecote;

/// <summary>
/// What follows a sampler. A search looks for peaks that the sampler has missed, a refinement weighs them together with
/// what it has found, and the result takes its evidence, draws and modes from whichever deserves them. Collective.
/// </summary>
internal sealed class Crosscheck(RunContext context, SamplerOutput output, RunResult result)
{
    public const string OpaqueReplicas = "replicas that explore themselves cannot be evaluated at a point";

    /// <summary>A search that leaves less unseen does what a sampler's long run is for: it finds the modes.</summary>
    private const double ThoroughShare = 0.005;

    /// <summary>
    /// A log-likelihood that is constant and lower than this is a penalty, and no model's true value.
    /// </summary>
    public const double HighestPenalty = -100;

    /// <summary>What nested sampling would try, by default, if the penalty were -inf.</summary>
    private const long DrawsBeyondPenalty = 1_000_000;

    /// <summary>The share of the sampler's evaluations within which spare climbs count as cheap.</summary>
    private const double SpareShare = 0.15;

    private const double StageShare = 0.15;

    private readonly long _spent = context.Totals().Evaluations;

    /// <summary>The sampler's log Z, where it is on the scale of the peaks' masses.</summary>
    private double? LogMass =>
        output.Model.Prior.Kind == ReferenceKind.DensityOnly ? null : result.SamplerEvidence?.LogZ;

    private bool SawOnlyPenalty => result.SamplerEvidence is { Error: 0, LogZ: < HighestPenalty };

    /// <summary>
    /// The sampler's share of the progress line. A search and a refinement each add about a fifth to it.
    /// </summary>
    public static double SamplerShare(Target? target, int? search, bool refines) =>
        target is Model ? 1 - (search == 0 ? 0 : StageShare) - (refines ? StageShare : 0) : 1;

    /// <summary>The result's warnings so far must be those of the sampler's own diagnostics.</summary>
    public void Run()
    {
        if (context.Checkpoints.Edition == Edition.First && output.Search is null or 0)
        {
            result.Warn(PriorTail.Warnings(
                output.Model, new UnboundedDraws(output.Sampled, output.Posterior).Draws, output.Sampled));
            result.WhyNoSearch =
                "the run was begun by a release that had none; " +
                $"{context.Options.Spelling.Of(SharedSettings.Search, "N")} adds one";
            context.Progress.Phase = (context.Progress.Phase.To, 1);
            result.Refinement = SingleFitRefiner.After(context, output, result.SamplerEvidence, _spent);
            return;
        }

        var draws = new SamplerDraws(context, output);
        var (sampled, searched) = (context.Progress.Phase.To, 1 - (output.Refines ? StageShare : 0));
        context.Progress.Phase = (sampled, Math.Max(sampled, searched));
        var search = Search(draws.Sample);
        context.Progress.Phase = (context.Progress.Phase.To, 1);
        var isThorough = result.Search?.UnseenShare < ThoroughShare;
        var opinion = output.Refines ? new SecondOpinion(context, output, result, draws) : null;
        opinion?.Form([.. search?.Maxima.Seeds(LogMass) ?? [], .. output.Hints], _spent, isThorough);
        if (opinion?.Posterior is null)
        {
            result.Modes = draws.Modes(result.Modes);
            MissedPeaks.Check(search, draws.Sample, LogMass, result, output.Refines);
        }

        result.Sample = (draws.Sample.Points, draws.Sample.Weights);
        result.Warn(PriorTail.Warnings(
            output.Model, opinion?.Posterior ?? draws.Sample, opinion?.Posterior is null ? output.Sampled : null));
        if (SawOnlyPenalty && result.Evidence == result.SamplerEvidence)
        {
            result.Warn(
                Text.Of($"The log-likelihood was {result.SamplerEvidence!.Value.LogZ:G6} at every point tried. ") +
                "If that is a penalty, the allowed region was never found, and the result is only the prior. " +
                "Return -inf outside that region, or narrow the prior.");
        }
    }

    private PeakSearch? Search(WeightedPoints draws)
    {
        var left = (output.MaxEvaluations - _spent) / (output.Refines ? 2 : 1);
        result.WhyNoSearch =
            output.Search == 0 ? "it was turned off"
            : output.Model.Dimension > PeakSearch.MaxDimensions
                ? Text.Of($"it is not tried in more than {PeakSearch.MaxDimensions} dimensions")
            : null;
        if (result.WhyNoSearch is not null)
        {
            return null;
        }

        var search = new PeakSearch(context, output.Model);
        if (SawOnlyPenalty && output.Search is null)
        {
            search.Extend(long.MaxValue, Math.Min(left, DrawsBeyondPenalty), () => search.HasLeftPlateau);
        }

        // Countless peaks are the sampler's job, for as long as it has missed none that is heavy.
        bool IsHopeless() => search.IsFutile || (search.IsCountless && MissedPeaks.Of(search, draws, LogMass) is []);
        if (output.Search is { } climbs)
        {
            search.Extend(climbs, left, () => false);
        }
        else
        {
            search.Extend(null, Math.Min(left, search.Evaluations + _spent), IsHopeless);
            search.Extend(PeakSearch.SpareClimbs, Math.Min(left, (long)(SpareShare * _spent)), IsHopeless);
        }

        RequireAlive(search);
        result.Search = search.Climbs == 0 ? null : search.Summarise(context);
        result.WhyNoSearch = search.Climbs == 0 ? "the run's size or budget left no room for a climb" : null;
        return search;
    }

    /// <summary>
    /// A failure that ends a climb is survived, but not one that has taken the model's process with it.
    /// </summary>
    private void RequireAlive(PeakSearch search)
    {
        try
        {
            (search.Failures > 0 ? context.Watch : null)?.Check();
        }
        catch (ModelFailureException error)
        {
            throw new ModelFailureException(
                $"The model did not recover from a failure in the search for peaks: {search.FirstFailure}\n" +
                "The search goes where sampling does not. To do without it, resume with " +
                $"{context.Options.Spelling.Of(SharedSettings.Search, 0)}.",
                error);
        }
    }
}
