namespace Dovecote.Distributions;

/// <summary>The gamma distribution, by shape and rate.</summary>
public sealed class Gamma(double shape, double rate) : Family(0)
{
    private readonly IncompleteGamma _unit = new(shape);

    /// <summary>The shape.</summary>
    public double Shape { get; } = Require.Positive(shape);

    /// <summary>The rate: the reciprocal of the scale.</summary>
    public double Rate { get; } = Require.Positive(rate);

    /// <inheritdoc/>
    public override double Mean => Shape / Rate;

    /// <inheritdoc/>
    public override double Variance => Shape / (Rate * Rate);

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) => _unit.LogDensity(Rate * x) + Math.Log(Rate);

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) => _unit.At(Rate * x);
}
