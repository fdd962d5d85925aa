namespace Dovecote.Distributions;

/// <summary>The uniform distribution on an interval.</summary>
public sealed class Uniform(double lower, double upper) : Family(lower, Require.Above(lower, upper))
{
    private double Width => Upper - Lower;

    /// <inheritdoc/>
    public override double Mean => Lower + (Width / 2);

    /// <inheritdoc/>
    public override double Variance => Width * Width / 12;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) => -Math.Log(Width);

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) => new((x - Lower) / Width, (Upper - x) / Width);

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => Lower + (tails.Below * Width);

    internal override double AtScore(double score)
    {
        var inset = Width * StandardNormal.Cdf(-Math.Min(Math.Abs(score), ScoreRange.Farthest));
        return StrictlyInside(score < 0 ? Lower + inset : Upper - inset);
    }
}
