namespace Dovecote.Distributions;

/// <summary>The logistic distribution.</summary>
public sealed class Logistic(double location, double scale) : Family
{
    /// <summary>The location.</summary>
    public double Location { get; } = Require.Finite(location);

    /// <summary>The scale.</summary>
    public double Scale { get; } = Require.Positive(scale);

    /// <inheritdoc/>
    public override double Mean => Location;

    /// <inheritdoc/>
    public override double Variance => Math.PI * Math.PI * Scale * Scale / 3;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x)
    {
        var distance = Math.Abs(x - Location) / Scale;
        return -distance - (2 * Elementary.Log1P(Math.Exp(-distance))) - Math.Log(Scale);
    }

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) => Tails.FromLogOdds((x - Location) / Scale);

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => Location + (Scale * tails.LogOdds);
}
