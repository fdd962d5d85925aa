using MathNet.Numerics.LinearAlgebra;

namespace Dovecote.Stan;

/// <summary>
/// Looks for a direction in which a density never falls. Its integral is then infinite, provided that the same holds
/// from other starts: a funnel rises for ever too, but along one line only. Finding none proves nothing.
/// </summary>
/// <param name="density">What is searched.</param>
/// <param name="axes">The coordinates to follow one by one; by default, all.</param>
internal sealed class EndlessRay(Section density, IEnumerable<int>? axes = null)
{
    private const int Starts = 3;

    /// <summary>A ray that has fallen this many nats is given up, before it takes a solver anywhere absurd.</summary>
    private const double MaxFall = 15;

    /// <summary>A fall of less over the ray's outer half is rounding. That of gamma(0.001, 0.001) is 0.13.</summary>
    private const double Level = 1e-3;

    /// <summary>Among larger log densities, rounding could hide such a fall.</summary>
    private const double MaxSize = 1e10;

    /// <summary>A ridge is followed for this many of its widths. Further out, rounding loses it.</summary>
    private const double RidgeLength = 1e10;

    /// <summary>Curvature costs two gradients for each dimension, and its axes the cube of their number.</summary>
    private const int MaxRidgeDimensions = 300;

    private readonly List<double[]> _starts =
    [
        .. Probes.Within(2, 100, density.Dimension).Where(y => double.IsFinite(density.Evaluate(y))).Take(Starts),
    ];

    private int Size => density.Dimension;

    /// <summary>The direction in words, to follow "the density never falls"; null if none was found.</summary>
    public string? Find() => _starts.Count < Starts
        ? null
        : Axes().Concat(Ridges()).Concat(Ascents())
            .Where(ray => _starts.TrueForAll(start => IsEndless(start, ray.Direction, ray.Length)))
            .Select(ray => Describe(ray.Direction)).FirstOrDefault();

    private static double[] Along(double[] start, double[] direction, double distance) =>
        [.. start.Zip(direction, (from, step) => from + (distance * step))];

    private bool IsEndless(double[] start, double[] direction, double length)
    {
        double before = double.NaN, last = density.Evaluate(start), highest = last;
        for (var distance = 1.0; distance < length; distance *= 2)
        {
            var point = Along(start, direction, distance);
            if (distance > MaxFall && !density.IsRepresentable(point))
            {
                break;
            }

            (before, last) = (last, density.Evaluate(point));
            highest = Math.Max(highest, last);
            if (last < highest - MaxFall)
            {
                return false;
            }
        }

        return last > before - Level && last > -MaxSize;
    }

    private IEnumerable<(double[] Direction, double Length)> Axes() =>
        from i in axes ?? Enumerable.Range(0, Size)
        from sign in (int[])[1, -1]
        select (Enumerable.Range(0, Size).Select(j => j == i ? sign : 0.0).ToArray(), double.MaxValue);

    /// <summary>Directions with no curvature, as where only a sum of two parameters is known.</summary>
    private IEnumerable<(double[] Direction, double Length)> Ridges()
    {
        if (Size is 1 or > MaxRidgeDimensions)
        {
            yield break;
        }

        const double Step = 1e-5;
        var start = CreateVector.Dense(_starts[0]);
        var curvature = CreateMatrix.DenseOfColumnVectors(
            CreateMatrix.DenseDiagonal(Size, Step).EnumerateColumns()
                .Select(step => (Gradient(start + step) - Gradient(start - step)) / (2 * Step)));
        var widths =
            CreateMatrix.DenseOfDiagonalVector(curvature.Diagonal().Map(entry => 1 / Math.Sqrt(Math.Abs(entry))));
        curvature = widths * (curvature + curvature.Transpose()) * widths / 2;
        if (!curvature.ForAll(double.IsFinite))
        {
            yield break;
        }

        var axes = curvature.Evd(Symmetricity.Symmetric);
        var inverses = axes.EigenValues.Map(value => Math.Abs(value.Real) < 1e-6 ? 0 : 1 / value.Real);
        var inverse = widths * axes.EigenVectors * CreateMatrix.DenseOfDiagonalVector(inverses)
            * axes.EigenVectors.Transpose() * widths;
        foreach (var k in Enumerable.Range(0, Size).Where(k => inverses[k] == 0).Take(Starts))
        {
            // Along a true ridge the gradient never changes, so Newton's method can aim ever further along it.
            var direction = widths * axes.EigenVectors.Column(k);
            for (var distance = 100.0; distance <= RidgeLength; distance *= 100)
            {
                var far = start + (distance * direction);
                var correction = inverse * (Gradient(far) - Gradient(start)) / distance;
                if (!density.IsRepresentable(far.AsArray()) || !correction.ForAll(double.IsFinite))
                {
                    break;
                }

                direction -= correction;
            }

            yield return (direction.ToArray(), RidgeLength);
        }
    }

    /// <summary>Where a climb runs off to, as when predictors separate the outcomes of a logistic regression.</summary>
    private IEnumerable<(double[] Direction, double Length)> Ascents()
    {
        var point = CreateVector.DenseOfArray(_starts[0]);
        var (step, height) = (1.0, density.Evaluate(_starts[0]));
        for (var turn = 0; turn < 200 && Size > 1; turn++)
        {
            var next = point + (step * Gradient(point).Normalize(2));
            var value = density.Evaluate(next.AsArray());
            (point, height, step) = value > height ? (next, value, 2 * step) : (point, height, step / 4);
        }

        // The parameters that have settled must not move on.
        var travel = (point - CreateVector.Dense(_starts[0])).Normalize(double.PositiveInfinity);
        foreach (var least in Size > 1 && travel.AbsoluteMaximum() > 0 ? [0, 0.05, 0.2] : (double[])[])
        {
            yield return ([.. travel.Select(part => Math.Abs(part) > least ? part : 0)], double.MaxValue);
        }
    }

    private Vector<double> Gradient(Vector<double> point)
    {
        var gradient = new double[Size];
        return CreateVector.Dense(
            double.IsFinite(density.Differentiate(point.ToArray(), gradient))
                ? gradient
                : Space.Filled(Size, double.NaN));
    }

    private string Describe(double[] direction)
    {
        var largest = direction.Max(Math.Abs);
        var moving = density.Names.Zip(direction).Where(part => Math.Abs(part.Second) > 1e-6 * largest).ToList();
        return "as " + Text.Some(moving.Select(part => $"{part.First} {(part.Second > 0 ? "rises" : "falls")}"))
            + (moving.Count > 1 ? " together" : "");
    }
}
