namespace Dovecote.Distributions;

/// <summary>A distribution known only by a foreign quantile function, such as a Python object's <c>ppf</c>.</summary>
/// <param name="quantiles">Maps any number of probabilities to their quantiles.</param>
/// <param name="isDiscrete">Whether the quantile function is a staircase.</param>
/// <param name="tabulate">Whether calls are so slow that the function should be interpolated.</param>
internal sealed class QuantileFunction(PointMap quantiles, bool isDiscrete, bool tabulate) : Distribution
{
    private readonly QuantileTable? _table = tabulate ? new(quantiles, isDiscrete) : null;

    public override bool IsDiscrete => isDiscrete;

    public override double Quantile(double p)
    {
        if (_table is null || !_table.TryInterpolate(p, out var x))
        {
            x = 0;
            quantiles([p], new(ref x));
        }

        return x;
    }
}
