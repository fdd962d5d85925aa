namespace Dovecote.Distributions;

/// <summary>The distribution whose logarithm is normal.</summary>
public sealed class LogNormal(double location, double scale) : Family(0)
{
    /// <summary>The mean of the logarithm.</summary>
    public double Location { get; } = Require.Finite(location);

    /// <summary>The standard deviation of the logarithm.</summary>
    public double Scale { get; } = Require.Positive(scale);

    /// <inheritdoc/>
    public override double Mean => Math.Exp(Location + (Scale * Scale / 2));

    /// <inheritdoc/>
    public override double Variance => Elementary.ExpM1(Scale * Scale) * Mean * Mean;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) =>
        x > 0 ? StandardNormal.LogDensity(Score(x)) - Math.Log(Scale) - Math.Log(x) : double.NegativeInfinity;

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) => Tails.FromNormalScore(Score(x));

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => Math.Exp(Location + (Scale * tails.NormalScore));

    internal override double AtScore(double score) =>
        StrictlyInside(Math.Exp(Location + (Scale * ScoreRange.Whole.Clamp(score))));

    private double Score(double x) => (Math.Log(x) - Location) / Scale;
}
