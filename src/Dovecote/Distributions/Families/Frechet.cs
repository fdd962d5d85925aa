using MathNet.Numerics;

namespace Dovecote.Distributions;

/// <summary>The Fréchet distribution, whose reciprocal is Weibull.</summary>
public sealed class Frechet(double shape, double scale) : Family(0)
{
    /// <summary>The shape.</summary>
    public double Shape { get; } = Require.Positive(shape);

    /// <summary>The scale.</summary>
    public double Scale { get; } = Require.Positive(scale);

    /// <inheritdoc/>
    public override double Mean =>
        Shape > 1 ? Scale * SpecialFunctions.Gamma(1 - (1 / Shape)) : double.PositiveInfinity;

    /// <inheritdoc/>
    public override double Variance =>
        Shape > 2 ? (Scale * Scale * SpecialFunctions.Gamma(1 - (2 / Shape))) - (Mean * Mean) : double.PositiveInfinity;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) =>
        x > 0
            ? Math.Log(Shape / Scale) - ((Shape + 1) * Math.Log(x / Scale)) - Math.Pow(Scale / x, Shape)
            : double.NegativeInfinity;

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) => Tails.FromLogAbove(-Math.Pow(Scale / x, Shape)).Swapped;

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => Scale * Math.Pow(-tails.LogBelow, -1 / Shape);
}
