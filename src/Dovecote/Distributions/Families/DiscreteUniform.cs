namespace Dovecote.Distributions;

/// <summary>Equal probabilities on a range of integers, ends included: Stan's discrete_range.</summary>
public sealed class DiscreteUniform(double lower, double upper)
    : DiscreteFamily(Require.Integer(lower), Require.Integer(upper))
{
    private double Count => Upper - Lower + 1;

    /// <inheritdoc/>
    public override double Mean => (Lower + Upper) / 2;

    /// <inheritdoc/>
    public override double Variance => ((Count * Count) - 1) / 12;

    /// <inheritdoc/>
    protected override double LogProbability(double k) => -Math.Log(Count);

    /// <inheritdoc/>
    protected override Tails TailsAtInteger(double k) => new((k - Lower + 1) / Count, (Upper - k) / Count);

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => Lower + Math.Ceiling(tails.Below * Count) - 1;
}
