namespace Dovecote.Distributions;

/// <summary>The number of successes in independent trials. With one trial it is Bernoulli's distribution.</summary>
public sealed class Binomial(double trials, double probability) : DiscreteFamily(0, Require.Count(trials, 1e15))
{
    /// <summary>The probability of each success.</summary>
    public double Probability { get; } = Require.Probability(probability);

    /// <inheritdoc/>
    public override double Mean => Upper * Probability;

    /// <inheritdoc/>
    public override double Variance => Mean * (1 - Probability);

    /// <inheritdoc/>
    protected override double LogProbability(double k) =>
        new IncompleteBeta(k + 1, Upper - k + 1).LogDensity(Probability, 1 - Probability) - Math.Log(Upper + 1);

    /// <inheritdoc/>
    protected override Tails TailsAtInteger(double k) =>
        new IncompleteBeta(k + 1, Upper - k).At(Probability, 1 - Probability).Swapped;
}
