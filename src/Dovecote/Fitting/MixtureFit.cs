using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Dovecote;

/// <summary>
/// Fits a Student-t mixture to weighted points by EM (Peel and McLachlan 2000). It starts from one component, and cuts
/// every component in two for as long as that helps to predict points held out of the fit.
/// </summary>
internal sealed class MixtureFit
{
    /// <summary>Bounds the cost of the fit, which for a cheap model rivals that of the run.</summary>
    public const int MaxPoints = 4096;

    /// <summary>EM gains most in its first steps, and a proposal need not be the optimum.</summary>
    private const int Iterations = 8;

    /// <summary>A component with fewer would collapse onto them.</summary>
    private const double MinPointsInComponent = 10;

    /// <summary>
    /// The gain in held-out log density, in nats a point and a dimension, that is worth twice the components.
    /// </summary>
    private const double MinGain = 0.01;

    /// <summary>A mixture this many nats from the truth gives useless importance weights.</summary>
    private const double HopelessGap = 4;

    /// <summary>Points are held out in runs, because neighbours in a chain are nearly copies of each other.</summary>
    private const int HeldOutRun = 32;

    private readonly MixtureDensity _density;
    private readonly ComponentFit _component;
    private readonly double[] _members;
    private readonly int _dimension;

    private MixtureFit(double[][] points)
    {
        _density = new(points);
        _component = new(points);
        _members = new double[points[0].Length];
        _dimension = points.Length;
    }

    /// <summary>The same points, weights and stream give the same mixture.</summary>
    /// <param name="points">At least one. Every coordinate is taken to be real.</param>
    /// <param name="weights">Null for equal ones.</param>
    /// <param name="random">Thins a large sample.</param>
    /// <param name="maxComponents">The limit to growth.</param>
    /// <param name="perfectScore">The points' mean true log density, if known. A hopeless fit then ends early.</param>
    public static EllipticalMixture Fit(
        PointSet points, double[]? weights, RandomStream random, int maxComponents = 16, double? perfectScore = null)
    {
        var sample = WeightedPoints.Thin(points, weights, MaxPoints, random);
        var all = new double[Columns.Padded(sample.Weights.Length)];
        sample.Weights.CopyTo(all, 0);

        // From here on, a weight is the number of independent points that its point is worth.
        Columns.Standardise(all, 0, WeightedPoints.EffectiveSize(all), all);
        double[] training = new double[all.Length], heldOut = new double[all.Length];
        for (var n = 0; n < all.Length; n++)
        {
            (n / HeldOutRun % 4 == 1 ? heldOut : training)[n] = all[n];
        }

        var fit = new MixtureFit(Columns.Of(sample.Points));
        var single = EllipticalMixture.Of(fit._component.Estimate(all, all.Sum(), sample.Points[0].ToArray()));
        var canHoldOut = Math.Min(training.Sum(), heldOut.Sum()) >= MinPointsInComponent;
        var grown = canHoldOut ? fit.Grow(single, training, heldOut, maxComponents, perfectScore) : single;
        return fit.Improve(grown, all, Iterations / 2);
    }

    private EllipticalMixture Grow(
        EllipticalMixture mixture, double[] training, double[] heldOut, int maxComponents, double? perfectScore)
    {
        mixture = Improve(mixture, training, Iterations / 2);
        var best = mixture;
        var bestScore = Score(mixture, heldOut);
        for (var target = 2; target <= maxComponents; target *= 2)
        {
            mixture = Improve(Split(mixture, training), training, Iterations);
            var score = Score(mixture, heldOut);
            var gain = score - bestScore;
            var isWorthwhile = gain > MinGain * Math.Clamp(_dimension, 2, 20);
            (best, bestScore) = isWorthwhile ? (mixture, score) : (best, bestScore);

            // Two components can be no better than one where four are, as for a ring or a row of modes.
            if (target > 2 && (!isWorthwhile || perfectScore - score > HopelessGap + (4 * gain)))
            {
                break;
            }
        }

        return best;
    }

    private EllipticalMixture Improve(EllipticalMixture mixture, double[] weights, int iterations)
    {
        for (var iteration = 0; iteration < iterations; iteration++)
        {
            _density.Evaluate(mixture);
            var parts = new List<(double Count, Elliptical Component)>();
            foreach (var (k, component) in mixture.Components.Index())
            {
                Columns.Multiply(weights, _density.Shares[k], _members);
                var count = _component.Sum(_members);
                DiscountOutliers(_members, _density.Distances[k]);
                Add(parts, count, component);
            }

            mixture = Combine(parts) ?? mixture;
        }

        return mixture;
    }

    private EllipticalMixture Split(EllipticalMixture mixture, double[] weights)
    {
        _density.Evaluate(mixture);
        var parts = new List<(double Count, Elliptical Component)>();
        var whole = new double[weights.Length];
        foreach (var (k, component) in mixture.Components.Index())
        {
            Columns.Multiply(weights, _density.Shares[k], whole);
            var cut = _component.Cut(component, whole, _density.Distances[k]);
            for (var n = 0; n < whole.Length; n++)
            {
                _members[n] = cut[n] < 0 ? whole[n] : 0;
            }

            var count = _component.Sum(whole);
            var below = _component.Sum(_members);
            if (Math.Min(below, count - below) < 2 * MinPointsInComponent)
            {
                parts.Add((count, component));
                continue;
            }

            Add(parts, below, component);
            Vectors.AddScaled(whole, -1, _members, _members);
            Add(parts, count - below, component);
        }

        return Combine(parts) ?? mixture;
    }

    private void Add(List<(double Count, Elliptical Component)> parts, double count, Elliptical earlier)
    {
        // A few heavy points can carry the count of many, and a component would collapse onto them.
        var distinct = Math.Min(count, Math.Pow(_component.Sum(_members), 2) / Vectors.Dot(_members, _members));
        if (distinct >= MinPointsInComponent)
        {
            parts.Add((count, _component.Estimate(_members, distinct, earlier.Centre)));
        }
    }

    private static EllipticalMixture? Combine(List<(double Count, Elliptical Component)> parts)
    {
        var total = parts.Sum(part => part.Count);
        return parts.Count == 0
            ? null
            : new([.. parts.Select(part => part.Count / total)], [.. parts.Select(part => part.Component)]);
    }

    /// <summary>A Student-t is a normal of unknown precision, and a far point suggests a low one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DiscountOutliers(double[] weights, double[] distances)
    {
        Span<Vector256<double>> to = weights.Lanes(), from = distances.Lanes();
        var degrees = Vector256.Create<double>(MixtureDensity.Degrees(_dimension));
        for (var n = 0; n < to.Length; n++)
        {
            to[n] /= degrees + from[n];
        }
    }

    private double Score(EllipticalMixture mixture, double[] weights)
    {
        _density.Evaluate(mixture);
        var sum = 0.0;
        for (var n = 0; n < weights.Length; n++)
        {
            sum += weights[n] > 0 ? weights[n] * _density.LogDensity(n) : 0;
        }

        return sum / _component.Sum(weights);
    }
}
