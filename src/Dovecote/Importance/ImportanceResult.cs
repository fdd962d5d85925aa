namespace Dovecote;

/// <summary>
/// The result of <see cref="ImportanceSampling"/>. Under MPI, only rank 0 has the points and the modes.
/// </summary>
public sealed class ImportanceResult : RunResult
{
    internal ImportanceResult()
    {
    }

    /// <summary>The effective size of the weights.</summary>
    public double EffectiveSize { get; internal init; }

    /// <summary>The Pareto shape of the largest weights. Above 0.7, their mean converges slowly.</summary>
    public double ParetoK { get; internal init; }

    /// <summary>
    /// The points on which the estimate rests. Their statistics are <c>log_weight__</c> (the weights sum to 1) and
    /// <c>log_likelihood__</c>.
    /// </summary>
    public Draws WeightedPoints { get; internal init; } = Draws.Empty;

    internal int Rounds { get; init; }

    internal int Components { get; init; }

    internal ImportanceEnd End { get; init; }

    /// <summary>Why log Z is withheld, as a clause; null if it is not.</summary>
    internal string? Fault { get; init; }

    /// <summary>The last proposal, and the log of the largest weight met.</summary>
    internal (DefensiveMixture Proposal, double LogLargest) Coverage { get; init; }

    internal override Draws Weighted => WeightedPoints;

    internal override Method Method => ImportanceMethod.Instance;
}
