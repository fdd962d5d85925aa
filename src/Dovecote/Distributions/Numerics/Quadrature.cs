namespace Dovecote.Distributions;

/// <summary>Tanh-sinh quadrature (Takahasi and Mori 1974), which copes with peaks and poles at the ends.</summary>
internal static class Quadrature
{
    /// <summary>A sum over more values than this would take seconds.</summary>
    private const int MaxAtoms = 1_000_000;

    /// <summary>Nodes reach to within 1e-23 of the ends: enough for a bounded integrand.</summary>
    private static readonly (Tails Point, double Weight)[] Near = Nodes(1.0 / 32, 3.5);

    /// <summary>Nodes reach to within 1e-100 of the ends, for quantiles that grow without bound.</summary>
    private static readonly (Tails Point, double Weight)[] Far = Nodes(1.0 / 64, 5);

    /// <summary>The integral of a bounded function over a finite interval.</summary>
    public static double Integral<T>(double from, double to, T state, Func<T, double, double> function)
    {
        double sum = 0, width = to - from;
        foreach (var (point, weight) in Near)
        {
            sum += weight * function(state, point.IsLow ? from + (width * point.Below) : to - (width * point.Above));
        }

        return sum * width;
    }

    /// <summary>
    /// The mean of a function, as an integral of quantiles; NaN if the tails are too heavy for it to settle.
    /// </summary>
    public static double Expectation(Distribution distribution, Func<double, double> function)
    {
        if (distribution.IsDiscrete && SumOverAtoms(distribution, function) is { } exact)
        {
            return exact;
        }

        double[] terms = [.. Far.Select(node => node.Weight * function(distribution.QuantileOf(node.Point)))];
        return Math.Abs(terms[0]) + Math.Abs(terms[^1]) <= 1e-9 * terms.Sum(Math.Abs) ? terms.Sum() : double.NaN;
    }

    /// <summary>Null unless the mass lies on a manageable run of integers.</summary>
    private static double? SumOverAtoms(Distribution distribution, Func<double, double> function)
    {
        double first = distribution.Quantile(1e-20), last = distribution.UpperQuantile(1e-20), sum = 0, mass = 0;
        for (var i = 0; i <= last - first && last - first < MaxAtoms; i++)
        {
            var probability = Math.Exp(distribution.LogDensity(first + i));
            sum = sum + (probability * function(first + i));
            mass = mass + probability;
        }

        return Math.Abs(mass - 1) < 1e-9 ? sum : null;
    }

    private static (Tails, double)[] Nodes(double step, double reach) =>
    [
        .. from i in Enumerable.Range(-(int)(reach / step), (2 * (int)(reach / step)) + 1)
           let point = Tails.FromLogOdds(Math.PI * Math.Sinh(i * step))
           select (point, step * Math.PI * Math.Cosh(i * step) * point.Below * point.Above),
    ];
}
