using MathNet.Numerics;

namespace Dovecote.Distributions;

/// <summary>The gamma distribution, by shape and rate.</summary>
public sealed class Gamma(double shape, double rate) : Family(0)
{
    /// <summary>Below this the density is a power of x, and the product with the rate would underflow.</summary>
    private const double Tiny = 1e-300;

    private readonly IncompleteGamma _unit = new(shape);

    /// <summary>The shape.</summary>
    public double Shape { get; } = Require.Positive(shape);

    /// <summary>The rate: the reciprocal of the scale.</summary>
    public double Rate { get; } = Require.Positive(rate);

    /// <inheritdoc/>
    public override double Mean => Shape / Rate;

    /// <inheritdoc/>
    public override double Variance => Shape / (Rate * Rate);

    private double LogNormaliser => (Shape * Math.Log(Rate)) - SpecialFunctions.GammaLn(Shape);

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) =>
        Rate * x > Tiny
            ? _unit.LogDensity(Rate * x) + Math.Log(Rate)
            : LogNormaliser + Elementary.TimesLog(Shape - 1, x);

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) =>
        Rate * x > Tiny ? _unit.At(Rate * x) : Tails.FromBelow(Math.Exp(LogNormaliser + (Shape * Math.Log(x))) / Shape);
}
