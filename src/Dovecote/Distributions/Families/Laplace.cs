namespace Dovecote.Distributions;

/// <summary>The Laplace distribution: Stan's double_exponential.</summary>
public sealed class Laplace(double location, double scale) : Family
{
    /// <summary>The location.</summary>
    public double Location { get; } = Require.Finite(location);

    /// <summary>The scale.</summary>
    public double Scale { get; } = Require.Positive(scale);

    /// <inheritdoc/>
    public override double Mean => Location;

    /// <inheritdoc/>
    public override double Variance => 2 * Scale * Scale;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) => (-Math.Abs(x - Location) / Scale) - Math.Log(2 * Scale);

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) =>
        Tails.Symmetric(x - Location, Math.Exp(-Math.Abs(x - Location) / Scale) / 2);

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => Location - (tails.Side * Scale * Math.Log(2 * tails.Smaller));
}
