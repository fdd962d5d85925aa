using MathNet.Numerics;

namespace Dovecote.Distributions;

/// <summary>The Weibull distribution.</summary>
public sealed class Weibull(double shape, double scale) : Family(0)
{
    /// <summary>The shape.</summary>
    public double Shape { get; } = Require.Positive(shape);

    /// <summary>The scale.</summary>
    public double Scale { get; } = Require.Positive(scale);

    /// <inheritdoc/>
    public override double Mean => Scale * SpecialFunctions.Gamma(1 + (1 / Shape));

    /// <inheritdoc/>
    public override double Variance => (Scale * Scale * SpecialFunctions.Gamma(1 + (2 / Shape))) - (Mean * Mean);

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) =>
        Math.Log(Shape / Scale) + Elementary.TimesLog(Shape - 1, x / Scale) - Math.Pow(x / Scale, Shape);

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) => Tails.FromLogAbove(-Math.Pow(x / Scale, Shape));

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => Scale * Math.Pow(-tails.LogAbove, 1 / Shape);
}
