namespace Dovecote.Distributions;

/// <summary>A Poisson count whose own rate is gamma with this shape and rate: Stan's neg_binomial.</summary>
public sealed class NegativeBinomial(double shape, double rate) : DiscreteFamily(0, double.PositiveInfinity)
{
    /// <summary>The gamma distribution's shape.</summary>
    public double Shape { get; } = Require.Positive(shape);

    /// <summary>The gamma distribution's rate.</summary>
    public double Rate { get; } = Require.Positive(rate);

    /// <inheritdoc/>
    public override double Mean => Shape / Rate;

    /// <inheritdoc/>
    public override double Variance => Mean * (1 + (1 / Rate));

    /// <inheritdoc/>
    protected override double LogProbability(double k) =>
        new IncompleteBeta(Shape, k + 1).LogKernel(Rate / (1 + Rate), 1 / (1 + Rate))
        + Math.Log((1 + Rate) / (Shape + k));

    /// <inheritdoc/>
    protected override Tails TailsAtInteger(double k) =>
        new IncompleteBeta(Shape, k + 1).At(Rate / (1 + Rate), 1 / (1 + Rate));
}
