using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Dovecote;

/// <summary>A fitted mixture's density at many points at once, and each component's share of it.</summary>
/// <remarks>
/// Fitted components have degrees of freedom that make their density a whole power of the distance, so this needs no
/// exponential or logarithm for each component. With a cheap model, those would cost more than the whole run.
/// </remarks>
/// <param name="points">The points, as <see cref="Columns"/>; they may be refilled between evaluations.</param>
internal sealed class MixtureDensity(double[][] points)
{
    private readonly int _length = points[0].Length;
    private readonly Vector256<double>[] _scores = new Vector256<double>[points.Length];
    private readonly double[] _nearest = new double[points[0].Length];
    private readonly double[] _sums = new double[points[0].Length];
    private double _logHighestPeak;

    /// <summary>For each component, each point's squared Mahalanobis distance.</summary>
    public List<double[]> Distances { get; } = [];

    /// <summary>For each component, its share of the density at each point.</summary>
    public List<double[]> Shares { get; } = [];

    private int Power => (Degrees(points.Length) + points.Length) / 2;

    /// <summary>
    /// Five or six: tails heavy enough for importance sampling, at a small cost on a normal posterior.
    /// </summary>
    public static int Degrees(int dimension) => 6 - (dimension % 2);

    public void Evaluate(EllipticalMixture mixture)
    {
        var logPeaks = new double[mixture.Weights.Length];
        _logHighestPeak = double.NegativeInfinity;
        for (var k = 0; k < logPeaks.Length; k++)
        {
            logPeaks[k] = Math.Log(mixture.Weights[k]) + mixture.Components[k].LogDensity(0);
            _logHighestPeak = Math.Max(_logHighestPeak, logPeaks[k]);
        }

        Array.Fill(_nearest, double.PositiveInfinity);
        Array.Clear(_sums);
        for (var k = 0; k < logPeaks.Length; k++)
        {
            if (k == Shares.Count)
            {
                Shares.Add(new double[_length]);
                Distances.Add(new double[_length]);
            }

            Measure(mixture.Components[k], Distances[k]);
            TakeRoots(Distances[k], Math.Exp((_logHighestPeak - logPeaks[k]) / Power), Shares[k]);
        }

        Shares[..logPeaks.Length].ForEach(Raise);
        Shares[..logPeaks.Length].ForEach(Normalise);
    }

    public double LogDensity(int point) =>
        _logHighestPeak - (Power * Math.Log(_nearest[point])) + Math.Log(_sums[point]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(Elliptical component, double[] distances)
    {
        var centre = component.Centre;
        var factor = component.Factor;
        var scores = _scores;
        var size = scores.Length;
        Span<double> precisions = stackalloc double[factor is null ? 0 : size];
        for (var i = 0; i < precisions.Length; i++)
        {
            precisions[i] = 1 / factor![(i * size) + i];
        }

        var sums = distances.Lanes();
        for (var n = 0; n < sums.Length; n++)
        {
            var sum = Vector256<double>.Zero;
            for (var i = 0; i < scores.Length; i++)
            {
                var score = (points[i].Lanes()[n] - Vector256.Create(centre[i])) / component.Scales[i];
                if (factor is not null)
                {
                    var row = factor.AsSpan(i * size, i);
                    for (var j = 0; j < row.Length; j++)
                    {
                        score -= scores[j] * row[j];
                    }

                    scores[i] = score *= precisions[i];
                }

                sum += score * score;
            }

            sums[n] = sum;
        }
    }

    /// <summary>
    /// A component's weighted density, relative to the highest peak, is its root to the power -Power.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeRoots(double[] distances, double atCentre, double[] roots)
    {
        Span<Vector256<double>> from = distances.Lanes(), to = roots.Lanes(), nearest = _nearest.Lanes();
        var slope = atCentre / Degrees(points.Length);
        for (var n = 0; n < from.Length; n++)
        {
            to[n] = Vector256.Create(atCentre) + (from[n] * slope);
            nearest[n] = Vector256.MinNative(nearest[n], to[n]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Raise(double[] roots)
    {
        Span<Vector256<double>> terms = roots.Lanes(), nearest = _nearest.Lanes(), sums = _sums.Lanes();
        var power = Power;

        // Terms stop at 1e-100, short of the subnormal numbers on which processors crawl.
        var floor = Vector256.Create(Math.Pow(1e-100, 1.0 / power));
        for (var n = 0; n < terms.Length; n++)
        {
            var term = Vector256<double>.One;
            var square = Vector256.MaxNative(nearest[n] / terms[n], floor);
            for (var bits = power; bits > 0; bits >>= 1, square *= square)
            {
                term = (bits & 1) == 0 ? term : term * square;
            }

            terms[n] = term;
            sums[n] += term;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Normalise(double[] terms)
    {
        Span<Vector256<double>> shares = terms.Lanes(), sums = _sums.Lanes();
        for (var n = 0; n < shares.Length; n++)
        {
            shares[n] /= sums[n];
        }
    }
}
