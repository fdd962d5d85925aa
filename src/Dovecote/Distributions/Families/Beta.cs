namespace Dovecote.Distributions;

/// <summary>The beta distribution.</summary>
public sealed class Beta(double a, double b) : Family(0, 1)
{
    private readonly IncompleteBeta _beta = new(a, b);

    /// <summary>The shape at 0: one more than a count of successes.</summary>
    public double A { get; } = Require.Positive(a);

    /// <summary>The shape at 1: one more than a count of failures.</summary>
    public double B { get; } = Require.Positive(b);

    /// <inheritdoc/>
    public override double Mean => A / (A + B);

    /// <inheritdoc/>
    public override double Variance => Mean * B / (A + B) / (A + B + 1);

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) => _beta.LogDensity(x, 1 - x);

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) => _beta.At(x, 1 - x);
}
