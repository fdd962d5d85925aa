namespace Dovecote.Distributions;

/// <summary>
/// The Pareto distribution of the second kind. When location and scale are equal it is the classic one.
/// </summary>
public sealed class Pareto(double location, double scale, double shape) : Family(Require.Finite(location))
{
    /// <summary>The scale.</summary>
    public double Scale { get; } = Require.Positive(scale);

    /// <summary>The power with which the tail falls.</summary>
    public double Shape { get; } = Require.Positive(shape);

    /// <inheritdoc/>
    public override double Mean => Shape > 1 ? Lower + (Scale / (Shape - 1)) : double.PositiveInfinity;

    /// <inheritdoc/>
    public override double Variance =>
        Shape > 2 ? Math.Pow(Scale / (Shape - 1), 2) * Shape / (Shape - 2) : double.PositiveInfinity;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) =>
        Math.Log(Shape / Scale) - ((Shape + 1) * Elementary.Log1P((x - Lower) / Scale));

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) => Tails.FromLogAbove(-Shape * Elementary.Log1P((x - Lower) / Scale));

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => Lower + (Scale * Elementary.ExpM1(-tails.LogAbove / Shape));
}
