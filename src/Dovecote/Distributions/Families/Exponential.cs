namespace Dovecote.Distributions;

/// <summary>The exponential distribution.</summary>
public sealed class Exponential(double rate) : Family(0)
{
    /// <summary>The rate: the reciprocal of the scale.</summary>
    public double Rate { get; } = Require.Positive(rate);

    /// <inheritdoc/>
    public override double Mean => 1 / Rate;

    /// <inheritdoc/>
    public override double Variance => 1 / (Rate * Rate);

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) => Math.Log(Rate) - (Rate * x);

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) => Tails.FromLogAbove(-Rate * x);

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => -tails.LogAbove / Rate;
}
