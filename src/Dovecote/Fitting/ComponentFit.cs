using System.Runtime.CompilerServices;

namespace Dovecote;

/// <summary>Estimates one component of a mixture from weighted points, and finds how best to cut one in two.</summary>
/// <param name="points">The points, as <see cref="Columns"/>; they may be refilled between uses.</param>
internal sealed class ComponentFit(double[][] points)
{
    /// <summary>
    /// Above this, components have no correlations: learning them would take more points than a run can hold.
    /// </summary>
    public const int MaxDenseDimensions = 64;

    private readonly int _size = points.Length;
    private readonly double[][] _deviations = Columns.Create(points.Length, points[0].Length);
    private readonly double[] _weighted = new double[points[0].Length];
    private readonly double[] _powers = new double[points[0].Length];
    private readonly double[] _ones = Space.Filled(points[0].Length, 1);

    public double[][] Points => points;

    /// <summary>The least scale that doubles can show at a value.</summary>
    public static double Resolution(double value) => 1e-150 + (1e-15 * Math.Abs(value));

    public double Sum(double[] weights) => Vectors.Dot(weights, _ones);

    /// <summary>
    /// The component with the points' moments, which <paramref name="count"/> independent points would give.
    /// </summary>
    /// <param name="weights">One for each point, on any scale.</param>
    /// <param name="count">The effective number of points.</param>
    /// <param name="origin">A place near the points; measuring from it keeps the digits of a narrow cloud.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Elliptical Estimate(double[] weights, double count, double[] origin)
    {
        var total = Sum(weights);
        double[] centre = new double[_size], scales = new double[_size], products = new double[_size];
        var correlation = _size is > 1 and <= MaxDenseDimensions ? new double[_size * _size] : null;
        for (var i = 0; i < _size; i++)
        {
            Columns.Standardise(points[i], origin[i], 1, _deviations[i]);
            centre[i] = origin[i] + (Vectors.Dot(weights, _deviations[i]) / total);
            Columns.Standardise(points[i], centre[i], 1, _deviations[i]);
            Columns.Multiply(weights, _deviations[i], _weighted);
            var first = correlation is null ? i : 0;
            Columns.Dots(_weighted, _deviations.AsSpan(first..(i + 1)), products.AsSpan(first));
            scales[i] = Math.Max(Resolution(centre[i]), Math.Sqrt(products[i] / total));
            for (var j = 0; correlation is not null && j <= i; j++)
            {
                // A little more than 1 on the diagonal keeps a singular cloud usable.
                correlation[(i * _size) + j] = j == i ? 1 + 1e-12 : products[j] / total / scales[i] / scales[j];
            }
        }

        var factor =
            correlation is not null && Vectors.TryCholesky(correlation, _size) ? Shrink(correlation, count) : null;
        return new(centre, scales, factor, Component.Degrees(_size));
    }

    /// <summary>
    /// Two ways to cut a component, each by the sign of a value for each point: across its most bimodal direction, and
    /// into a core and a halo.
    /// </summary>
    public double[][] Cuts(Elliptical component, double[] weights, double[] distances)
    {
        var principal = new double[weights.Length];
        foreach (var (i, share) in PrincipalAxis(component).Index())
        {
            Columns.Standardise(points[i], component.Centre[i], 1 / component.Scales[i], _deviations[i]);
            Vectors.AddScaled(principal, share, _deviations[i], principal);
        }

        var across = _deviations.Prepend(principal).MinBy(projection => CentreAndMeasure(projection, weights))!;
        var logDistances = Array.ConvertAll(distances, distance => Math.Log(1e-300 + distance));
        CentreAndMeasure(logDistances, weights);
        return [across, logDistances];
    }

    /// <summary>
    /// Each row of a Cholesky factor is a regression on the earlier coordinates. Shrinking each by James and Stein's
    /// rule removes the correlations that are noise, and leaves a narrow ridge as narrow as it was.
    /// </summary>
    private double[] Shrink(double[] factor, double count)
    {
        double[] shrunk = new double[factor.Length], slopes = new double[_size];
        for (var i = 0; i < _size; i++)
        {
            factor.AsSpan(i * _size, i).CopyTo(slopes);
            var residual = Math.Pow(factor[(i * _size) + i], 2);
            var noise = i / Math.Max(1, count - i - 3);
            var keep = i > 0 && count > i + 8 && residual < 1
                ? Math.Max(0, 1 - (noise * residual / (1 - residual)))
                : 0;
            var row = shrunk.AsSpan(i * _size, i + 1);
            for (var j = i - 1; j >= 0 && keep > 0; j--)
            {
                slopes[j] /= factor[(j * _size) + j];
                Vectors.AddScaled(slopes.AsSpan(0, j), -slopes[j], factor.AsSpan(j * _size, j), slopes);
                Vectors.AddScaled(row[..(j + 1)], keep * slopes[j], shrunk.AsSpan(j * _size, j + 1), row);
            }

            row[i] = Math.Sqrt(1 - keep + (keep * residual * (1 + noise)));
        }

        return shrunk;
    }

    /// <summary>The leading eigenvector of the component's correlation, by power iteration.</summary>
    private double[] PrincipalAxis(Elliptical component)
    {
        double[] axis = [.. Enumerable.Range(1, _size).Select(i => Math.Sin(i))], image = new double[_size];
        for (var iteration = 0; component.Factor is { } factor && iteration < 12; iteration++)
        {
            Array.Clear(image);
            var length = Math.Sqrt(Vectors.Dot(axis, axis));
            for (var i = 0; i < _size; i++)
            {
                Vectors.AddScaled(image, axis[i] / length, factor.AsSpan(i * _size, _size), image);
            }

            for (var i = 0; i < _size; i++)
            {
                axis[i] = Vectors.Dot(image, factor.AsSpan(i * _size, _size));
            }
        }

        return axis;
    }

    /// <summary>
    /// Subtracts the mean, and returns the kurtosis less the squared skewness: 3 for a normal, and 1 for two spikes.
    /// </summary>
    private double CentreAndMeasure(double[] values, double[] weights)
    {
        var total = Sum(weights);
        Columns.Standardise(values, Vectors.Dot(weights, values) / total, 1, values);
        Columns.Multiply(values, values, _powers);
        Columns.Multiply(weights, _powers, _weighted);
        var variance = Sum(_weighted) / total;
        var third = Vectors.Dot(_weighted, values) / total;
        var fourth = Vectors.Dot(_weighted, _powers) / total;
        return variance > 0 ? (fourth - (third * third / variance)) / (variance * variance) : double.PositiveInfinity;
    }
}
