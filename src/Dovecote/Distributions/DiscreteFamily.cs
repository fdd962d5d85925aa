namespace Dovecote.Distributions;

/// <summary>A distribution on consecutive integers. Derive from it to add a discrete family.</summary>
/// <param name="lower">The least value, or -inf.</param>
/// <param name="upper">The greatest value, or +inf.</param>
public abstract class DiscreteFamily(double lower, double upper) : Family(lower, upper)
{
    private DiscreteInverse? _inverse;

    /// <inheritdoc/>
    public sealed override bool IsDiscrete => true;

    /// <summary>The log probability of an integer in the support.</summary>
    protected abstract double LogProbability(double k);

    /// <summary>
    /// The probabilities of at most, and of more than, an integer in the support that is not its greatest.
    /// </summary>
    protected abstract Tails TailsAtInteger(double k);

    /// <inheritdoc/>
    protected sealed override double LogDensityAt(double x) =>
        double.IsInteger(x) ? LogProbability(x) : double.NegativeInfinity;

    /// <inheritdoc/>
    protected sealed override Tails TailsAt(double x) => double.IsFinite(x) ? TailsAtInteger(Math.Floor(x)) : new(0, 1);

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => (_inverse ??= new(this)).At(tails);
}
