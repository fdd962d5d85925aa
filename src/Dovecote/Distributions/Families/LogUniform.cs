namespace Dovecote.Distributions;

/// <summary>The distribution on a positive interval whose logarithm is uniform.</summary>
public sealed class LogUniform(double lower, double upper)
    : Family(Require.Positive(lower), Require.Above(lower, upper))
{
    private readonly double _logLower = Math.Log(lower);
    private readonly double _logRatio = Math.Log(upper) - Math.Log(lower);

    /// <inheritdoc/>
    public override double Mean => (Upper - Lower) / _logRatio;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) => -Math.Log(x * _logRatio);

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) =>
        new((Math.Log(x) - _logLower) / _logRatio, Math.Log(Upper / x) / _logRatio);

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => Math.Exp(_logLower + (tails.Below * _logRatio));
}
