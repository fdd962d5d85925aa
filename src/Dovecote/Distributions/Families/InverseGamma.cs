namespace Dovecote.Distributions;

/// <summary>The distribution whose reciprocal is gamma.</summary>
public sealed class InverseGamma(double shape, double scale) : Family(0)
{
    private readonly IncompleteGamma _unit = new(shape);

    /// <summary>The shape.</summary>
    public double Shape { get; } = Require.Positive(shape);

    /// <summary>The scale.</summary>
    public double Scale { get; } = Require.Positive(scale);

    /// <inheritdoc/>
    public override double Mean => Shape > 1 ? Scale / (Shape - 1) : double.PositiveInfinity;

    /// <inheritdoc/>
    public override double Variance => Shape > 2 ? Mean * Mean / (Shape - 2) : double.PositiveInfinity;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) =>
        x > 0 ? _unit.LogKernel(Scale / x) - Math.Log(x) : double.NegativeInfinity;

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) => _unit.At(Scale / x).Swapped;
}
