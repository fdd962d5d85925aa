namespace Dovecote;

/// <summary>Decides after each step whether importance sampling goes on. Collective.</summary>
/// <param name="context">The run.</param>
/// <param name="options">The user's settings.</param>
/// <param name="run">What it judges.</param>
internal sealed class ImportanceStopping(RunContext context, ImportanceOptions options, ImportanceRun run)
{
    /// <summary>Two fits to the posterior itself, each followed by a look along its tails.</summary>
    private const int MinRounds = 3;

    /// <summary>
    /// Sound weights that need more than this many times the patience are slower than nested sampling.
    /// </summary>
    private const int MaxPatiences = 10;

    /// <summary>Bounds the draws that are held at 512 MB.</summary>
    private const int MaxValues = 1 << 26;

    /// <summary>The draws at which the parameters' effective sizes are next worth computing.</summary>
    private long _nextLook;

    /// <summary>The share of the draws that the goals seem to need that has been made.</summary>
    public double Fraction { get; private set; }

    private AdaptiveSampler Sampler => run.Sampler;

    /// <summary>How many times more draws the goals need than the default ones.</summary>
    private double Effort => Math.Max(1, Math.Max(Math.Pow(0.01 / options.TargetError, 2), options.TargetEss / 10_000));

    /// <summary>A proposal that is still unsound after this many evaluations, some thirty fits, stays so.</summary>
    public static long Patience(int dimension) => 100_000 + (5000L * dimension);

    public ImportanceEnd Judge()
    {
        var estimate = run.IsTempering || Sampler.RoundsCounted == 0 ? null : Sampler.Estimate();
        Fraction = estimate is null ? 0 : Math.Min(
            Math.Pow(options.TargetError / run.Normalise(estimate.Mean).Error, 2),
            estimate.EffectiveSize / options.TargetEss);
        if (estimate is not null && run.Scout?.HasTooManyPeaks(estimate.Mean.LogZ) == true)
        {
            return ImportanceEnd.TooManyPeaks;
        }

        var isMature = estimate is not null && Sampler.RoundsCounted >= MinRounds;
        if (isMature && Fraction >= 1 && run.Scout is not ({ IsUnsettled: true } or { IsInDebt: true })
            && MeetsGoals(estimate!))
        {
            return ImportanceEnd.Reached;
        }

        var patiences = (double)Math.Max(Sampler.Draws, Sampler.Spent) / Patience(run.Dimension);
        var isHopeless = (patiences > 1 && (run.IsTempering || (isMature && !IsSound(estimate!))))
            || (patiences > MaxPatiences * Effort && options.MaxEvaluations is null);
        return run.Left <= 0 ? ImportanceEnd.Spent
            : isHopeless || Sampler.Draws * (run.Dimension + 3) > MaxValues ? ImportanceEnd.GaveUp
            : ImportanceEnd.Going;
    }

    /// <summary>A clause, if the weights rest on nothing but what seems to be a penalty.</summary>
    public static string? Penalty(ImportanceEstimate estimate) =>
        estimate.Rounds[^1] is { Kept: > 0 } latest
            && latest.LogLikelihood(0) is < Crosscheck.HighestPenalty and var level
        && estimate.Rounds.All(round => Enumerable.Range(0, round.Kept).All(n => round.LogLikelihood(n) == level))
            ? Text.Of(
                $"the log-likelihood was {level:G6} at every point tried, and may be a penalty that hides the rest")
            : null;

    private static bool IsSound(ImportanceEstimate estimate) => (estimate.Fault ?? Penalty(estimate)) is null;

    private bool MeetsGoals(ImportanceEstimate estimate)
    {
        if (Sampler.Draws < _nextLook || !IsSound(estimate)
            || run.Normalise(estimate.Evidence).Error > options.TargetError)
        {
            return false;
        }

        _nextLook = Sampler.Draws + (Sampler.Draws / 10);
        double LeastEss() => Goals.LeastEss(context, run.Resample(estimate).Draws);
        return context.Team.Broadcast(writer => writer.Write(LeastEss())).ReadDouble() >= options.TargetEss;
    }
}
