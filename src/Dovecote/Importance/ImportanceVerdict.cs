namespace Dovecote;

/// <summary>Why importance sampling has stopped.</summary>
internal enum ImportanceEnd
{
    Going,
    Reached,

    /// <summary>At the user's limit.</summary>
    Spent,

    /// <summary>At its own limit.</summary>
    GaveUp,

    TooManyPeaks,
}

/// <summary>What a run of importance sampling may claim, and what it must warn of.</summary>
/// <param name="options">The user's settings.</param>
/// <param name="end">Why it stopped.</param>
/// <param name="estimate">Its weights.</param>
/// <param name="isTempering">Whether the proposal had yet to reach the posterior.</param>
/// <param name="isUnsettled">Whether heavy peaks were still turning up.</param>
/// <param name="priorMass">For a prior known only by its density.</param>
internal sealed class ImportanceVerdict(
    ImportanceOptions options,
    ImportanceEnd end,
    ImportanceEstimate estimate,
    bool isTempering,
    bool isUnsettled,
    PriorMass? priorMass)
{
    /// <summary>Beyond this, gradients or tempering usually beat nested sampling's slices.</summary>
    public const int ManyDimensions = 50;

    /// <summary>
    /// Null where any number would mislead: unsound weights are too low by an amount that they cannot show.
    /// </summary>
    public Evidence? Evidence => Fault is not null ? null
        : priorMass is null ? estimate.Evidence
        : priorMass.Normalise(estimate.Evidence);

    public IEnumerable<string> Warnings
    {
        get
        {
            var more = $"Resume with a larger {options.Spelling.Of(ImportanceMethod.MaxEvaluations)}";
            var other = end == ImportanceEnd.TooManyPeaks || estimate.Model.Dimension <= ManyDimensions
                ? "nested, or run, which chooses for itself"
                : "pt, or mcmc if only draws are wanted";
            if (Fault is not null)
            {
                yield return end switch
                {
                    ImportanceEnd.Going => $"There is no estimate of log Z yet: {Fault}.",
                    ImportanceEnd.Spent =>
                        $"The evaluation budget was spent too soon, so log Z is withheld and the draws " +
                        $"cannot be trusted: {Fault}. {more}, or use {other}.",
                    _ =>
                        "Importance sampling does not suit this posterior, so log Z is withheld and the draws cannot " +
                        $"be trusted: {Fault}. Use {other}.",
                };
            }
            else if (end is ImportanceEnd.Spent or ImportanceEnd.GaveUp)
            {
                var goals =
                    Text.Of($"an error of {options.TargetError} and an effective sample size of {options.TargetEss}");
                yield return end == ImportanceEnd.Spent
                    ? $"The evaluation budget was spent before the goals, {goals}, were surely met. {more}."
                    : $"Importance sampling is too slow here to reach {goals}. Use {other}.";
            }
        }
    }

    /// <summary>Why log Z is withheld, as a clause; null if it is not.</summary>
    public string? Fault =>
        end == ImportanceEnd.TooManyPeaks ? "it has more modes than a mixture can hold"
        : isTempering ? "the proposal has not reached the posterior"
        : estimate.Fault ?? ImportanceStopping.Penalty(estimate) ?? priorMass?.Fault
            ?? (isUnsettled ? "the search cannot yet rule out other heavy peaks" : null);
}
