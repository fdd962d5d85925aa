namespace Dovecote.Stan;

/// <summary>
/// A program's density on Stan's unconstrained space: with the Jacobian, so that its integral is unchanged.
/// </summary>
internal sealed class UnconstrainedDensity(StanInstance instance) : LogFunction
{
    public override bool HasGradient => true;

    public override double Evaluate(ReadOnlySpan<double> x) => instance.LogDensity(x, jacobian: true);

    public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient) =>
        instance.LogDensity(x, jacobian: true, gradient);
}
