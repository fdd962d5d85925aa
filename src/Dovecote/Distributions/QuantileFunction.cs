namespace Dovecote.Distributions;

/// <summary>A distribution known only by foreign quantile functions, such as a Python object's <c>ppf</c>.</summary>
/// <param name="quantiles">Maps any number of probabilities to their quantiles.</param>
/// <param name="isDiscrete">Whether the quantile function is a staircase.</param>
/// <param name="tabulate">Whether calls are so slow that the function should be interpolated.</param>
/// <param name="upperQuantiles">Likewise from the probabilities above, as <c>isf</c>; null if unknown.</param>
internal sealed class QuantileFunction(
    PointMap quantiles, bool isDiscrete, bool tabulate, PointMap? upperQuantiles = null) : Distribution
{
    /// <summary>Down to this tail, 1 - q keeps ten digits of q, and the second function is not needed.</summary>
    private const double FarTail = 1e-6;

    private readonly QuantileTable? _table = tabulate ? new(quantiles, isDiscrete) : null;

    public override bool IsDiscrete => isDiscrete;

    public override double Quantile(double p) =>
        _table is not null && _table.TryInterpolate(p, out var x) ? x : Call(quantiles, p);

    public override double UpperQuantile(double q) =>
        upperQuantiles is not null && q < FarTail ? Call(upperQuantiles, q) : base.UpperQuantile(q);

    private static double Call(PointMap function, double probability)
    {
        var x = 0.0;
        function([probability], new(ref x));
        return x;
    }
}
