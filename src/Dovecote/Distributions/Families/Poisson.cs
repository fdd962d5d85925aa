namespace Dovecote.Distributions;

/// <summary>The Poisson distribution.</summary>
public sealed class Poisson(double rate) : DiscreteFamily(0, double.PositiveInfinity)
{
    /// <summary>The expected count.</summary>
    public double Rate { get; } = Require.Positive(rate);

    /// <inheritdoc/>
    public override double Mean => Rate;

    /// <inheritdoc/>
    public override double Variance => Rate;

    /// <inheritdoc/>
    protected override double LogProbability(double k) => new IncompleteGamma(k + 1).LogDensity(Rate);

    /// <inheritdoc/>
    protected override Tails TailsAtInteger(double k) => new IncompleteGamma(k + 1).At(Rate).Swapped;
}
