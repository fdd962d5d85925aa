namespace Dovecote.Distributions;

/// <summary>
/// A distribution given by its density and tail probabilities. Derive from it to add a continuous family.
/// </summary>
/// <remarks>
/// The edges of the support are handled here, and quantiles are found numerically unless <see cref="Invert"/> is
/// overridden.
/// </remarks>
public abstract class Family : Distribution
{
    private readonly double _lower;
    private readonly double _upper;
    private ContinuousInverse? _inverse;

    /// <summary>Sets the support.</summary>
    protected Family(double lower = double.NegativeInfinity, double upper = double.PositiveInfinity)
    {
        InvalidInputException.ThrowUnless(
            lower <= upper, Text.Of($"The lower end must be below the upper end, but they are {lower} and {upper}."));
        _lower = lower;
        _upper = upper;
    }

    /// <inheritdoc/>
    public sealed override double Lower => _lower;

    /// <inheritdoc/>
    public sealed override double Upper => _upper;

    /// <inheritdoc/>
    public sealed override double LogDensity(double x) =>
        x >= _lower && x <= _upper && double.IsFinite(x) ? LogDensityAt(x)
        : double.IsNaN(x) ? x
        : double.NegativeInfinity;

    /// <inheritdoc/>
    public sealed override double Cdf(double x) => TailsOf(x).Below;

    /// <inheritdoc/>
    public sealed override double Survival(double x) => TailsOf(x).Above;

    /// <inheritdoc/>
    public sealed override double Quantile(double p) =>
        p > 0 && p < 1 ? Inside(Invert(Tails.FromBelow(p))) : p == 0 ? _lower : p == 1 ? _upper : double.NaN;

    /// <inheritdoc/>
    public sealed override double UpperQuantile(double q) =>
        q > 0 && q < 1 ? Inside(Invert(Tails.FromAbove(q))) : Quantile(q is 0 or 1 ? 1 - q : double.NaN);

    internal sealed override Tails TailsOf(double x) =>
        double.IsNaN(x) ? new(x, x)
        : x >= _upper ? new(1, 0)
        : x < _lower || (x == _lower && !IsDiscrete) ? new(0, 1)
        : TailsAt(x);

    /// <summary>The log density at a finite point of the support.</summary>
    protected abstract double LogDensityAt(double x);

    /// <summary>The probabilities on each side of a point inside the support.</summary>
    protected abstract Tails TailsAt(double x);

    /// <summary>The point with the given tails, neither of which is 0.</summary>
    protected virtual double Invert(Tails tails) => (_inverse ??= new(this)).At(tails);

    private double Inside(double x) => x < _lower ? _lower : x > _upper ? _upper : x;
}
