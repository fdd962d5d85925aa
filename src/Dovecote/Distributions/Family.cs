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
    /// <summary>Far less than 1 - p can be.</summary>
    private const double RareTail = 1e-30;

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

    /// <summary>Whether too few quantiles will be asked for to repay a table, which costs hundreds of them.</summary>
    internal bool IsUsedOnce { get; set; }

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

    internal override double AtScore(double score) =>
        StrictlyInside(Invert(Tails.FromNormalScore(Reachable(score))));

    internal override double SlopeAtScore(double score, double x) =>
        Reachable(score) == score && LogDensity(x) is var logDensity && double.IsFinite(logDensity)
            ? Math.Exp(StandardNormal.LogDensity(score) - logDensity)
            : 0;

    internal sealed override double ScoreOf(double x) =>
        IsDiscrete ? base.ScoreOf(x) : Reach.Clamp(TailsOf(x).NormalScore);

    /// <summary>The log density at a finite point of the support.</summary>
    protected abstract double LogDensityAt(double x);

    /// <summary>The probabilities on each side of a point inside the support.</summary>
    protected abstract Tails TailsAt(double x);

    /// <summary>The point with the given tails, neither of which is 0.</summary>
    protected virtual double Invert(Tails tails) => (_inverse ??= new(this, isTabulated: !IsUsedOnce)).At(tails);

    private protected override ScoreRange FindReach() => new(
        KeepsDigits(Tails.FromBelow(RareTail), _lower) ? -ScoreRange.Farthest : -Ordinary,
        KeepsDigits(Tails.FromAbove(RareTail), _upper) ? ScoreRange.Farthest : Ordinary);

    /// <summary>A continuous value is kept off the ends of the support, where a model may not be defined.</summary>
    private protected double StrictlyInside(double x) =>
        x > _lower && x < _upper ? x
        : IsDiscrete ? Math.Clamp(Inside(x), double.MinValue, double.MaxValue)
        : x <= _lower ? Math.BitIncrement(_lower)
        : x >= _upper ? Math.BitDecrement(_upper)
        : x;

    /// <summary>False for an endless tail that a user's family finds by subtraction from 1.</summary>
    private bool KeepsDigits(Tails tails, double end)
    {
        var x = Invert(tails);
        return double.IsFinite(end) || Math.Abs(x) > 1e300 || TailsOf(x).Smaller is > 0 and < 1e-17;
    }

    private double Inside(double x) => x < _lower ? _lower : x > _upper ? _upper : x;
}
