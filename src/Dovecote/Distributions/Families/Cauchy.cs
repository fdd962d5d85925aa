namespace Dovecote.Distributions;

/// <summary>The Cauchy distribution.</summary>
public sealed class Cauchy(double location, double scale) : Family
{
    /// <summary>The location.</summary>
    public double Location { get; } = Require.Finite(location);

    /// <summary>The scale.</summary>
    public double Scale { get; } = Require.Positive(scale);

    /// <inheritdoc/>
    public override double Mean => double.NaN;

    /// <inheritdoc/>
    public override double Variance => double.NaN;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) =>
        (-2 * Math.Log(double.Hypot(1, (x - Location) / Scale))) - Math.Log(Math.PI * Scale);

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) =>
        Tails.Symmetric(x - Location, Math.Atan2(Scale, Math.Abs(x - Location)) / Math.PI);

    /// <inheritdoc/>
    protected override double Invert(Tails tails) =>
        Location + (tails.Side * Scale * (tails.Smaller < 0.25
            ? 1 / Math.Tan(Math.PI * tails.Smaller)
            : Math.Tan(Math.PI * (0.5 - tails.Smaller))));
}
