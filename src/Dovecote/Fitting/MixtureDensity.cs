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
    /// <summary>Vectors in flight at once: each subtraction waits for the one before, so one would idle.</summary>
    private const int Unrolled = 4;

    private readonly int _length = points[0].Length;
    private readonly Vector256<double>[] _scores = new Vector256<double>[Unrolled * points.Length];
    private readonly double[] _nearest = new double[points[0].Length];
    private readonly double[] _sums = new double[points[0].Length];

    private double _logHighestPeak;

    /// <summary>For each component, each point's squared Mahalanobis distance.</summary>
    public List<double[]> Distances { get; } = [];

    /// <summary>For each component, its share of the density at each point.</summary>
    public List<double[]> Shares { get; } = [];

    private int Power => PowerIn(points.Length);

    /// <summary>
    /// Five or six: tails heavy enough for importance sampling, at a small cost on a normal posterior.
    /// </summary>
    public static int Degrees(int dimension) => 6 - (dimension % 2);

    /// <summary>The whole power by which a component's density falls.</summary>
    public static int PowerIn(int dimension) => (Degrees(dimension) + dimension) / 2;

    /// <param name="mixture">The mixture.</param>
    /// <param name="pointsFor">The points as one component sees them, where that differs.</param>
    public void Evaluate(EllipticalMixture mixture, Func<int, double[][]>? pointsFor = null)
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

            Measure(mixture.Components[k], pointsFor?.Invoke(k) ?? points, Distances[k]);
            TakeRoots(Distances[k], Math.Exp((_logHighestPeak - logPeaks[k]) / Power), Shares[k]);
        }

        Shares[..logPeaks.Length].ForEach(Raise);
        Shares[..logPeaks.Length].ForEach(Normalise);
    }

    public double LogDensity(int point) =>
        _logHighestPeak - (Power * Math.Log(_nearest[point])) + Math.Log(_sums[point]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(Elliptical component, double[][] columns, double[] distances)
    {
        var factor = component.Factor;
        var scores = _scores;
        var size = points.Length;
        var sums = distances.Lanes();
        for (var first = 0; first < sums.Length; first += Unrolled)
        {
            // The last vectors may be measured twice.
            int second = Math.Min(first + 1, sums.Length - 1), third = Math.Min(first + 2, sums.Length - 1);
            var fourth = Math.Min(first + 3, sums.Length - 1);
            Vector256<double> sumA = default, sumB = default, sumC = default, sumD = default;
            for (var i = 0; i < size; i++)
            {
                var column = columns[i].Lanes();
                var centre = Vector256.Create(component.Centre[i]);
                var scale = Vector256.Create(component.Scales[i]);
                var a = (column[first] - centre) / scale;
                var b = (column[second] - centre) / scale;
                var c = (column[third] - centre) / scale;
                var d = (column[fourth] - centre) / scale;
                if (factor is not null)
                {
                    ref var earlier = ref scores[0];
                    foreach (var entry in factor.AsSpan(i * size, i))
                    {
                        a -= earlier * entry;
                        b -= Unsafe.Add(ref earlier, 1) * entry;
                        c -= Unsafe.Add(ref earlier, 2) * entry;
                        d -= Unsafe.Add(ref earlier, 3) * entry;
                        earlier = ref Unsafe.Add(ref earlier, Unrolled);
                    }

                    var precision = 1 / factor[(i * size) + i];
                    earlier = a *= precision;
                    Unsafe.Add(ref earlier, 1) = b *= precision;
                    Unsafe.Add(ref earlier, 2) = c *= precision;
                    Unsafe.Add(ref earlier, 3) = d *= precision;
                }

                sumA += a * a;
                sumB += b * b;
                sumC += c * c;
                sumD += d * d;
            }

            sums[first] = sumA;
            sums[second] = sumB;
            sums[third] = sumC;
            sums[fourth] = sumD;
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
            var term = Vectors.Raise(Vector256.MaxNative(nearest[n] / terms[n], floor), power);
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
