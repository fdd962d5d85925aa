using System.Globalization;
using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;

namespace Dovecote.Benchmarks;

/// <summary>
/// The radial-velocity model of the EPRV3 evidence challenge (Nelson et al. 2020): Keplerian orbits in quasi-periodic
/// noise. The parameters are the offset and the jitter, and then P, K, e, w and M for each planet.
/// </summary>
internal sealed class Planets
{
    /// <summary>
    /// The published log10 Z for each data set, with no planet to three. From two on they are not exact.
    /// </summary>
    private static readonly double[][] Published =
    [
        [-211.977, -193.679, -173.550, -174.242],
        [-197.110, -167.673, -166.017, -166.769],
        [-169.645, -163.357, -159.368, -160.139],
    ];

    private readonly double[] _times;
    private readonly double[] _velocities;

    /// <summary>The noise without the jitter, by its eigenvalues and eigenvectors, which serve every jitter.</summary>
    private readonly double[] _variances;
    private readonly double[][] _axes;

    private Planets(string path)
    {
        double[][] rows =
        [
            .. File.ReadLines(path).Select(line => line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
                .Where(words => words.Length > 0)
                .Select(words => Array.ConvertAll(words, word => double.Parse(word, CultureInfo.InvariantCulture))),
        ];
        double[] Padded(IEnumerable<double> values) => [.. values, .. new double[-rows.Length & 15]];
        _times = Padded(rows.Select(row => row[0]));
        _velocities = Padded(rows.Select(row => row[1]));
        var noise = Matrix<double>.Build.Dense(rows.Length, rows.Length, (i, j) =>
        {
            var lag = _times[i] - _times[j];
            return (3 * Math.Exp(-((Math.Pow(Math.Sin(Math.PI * lag / 20), 2) / 0.25) + (lag * lag / 2500)) / 2))
                + (i == j ? rows[i][2] * rows[i][2] : 0);
        }).Evd(Symmetricity.Symmetric);
        _variances = [.. noise.EigenValues.Select(value => value.Real)];
        _axes = Array.ConvertAll(noise.EigenVectors.ToColumnArrays(), Padded);
    }

    /// <summary>planets1_0 is data set 1 with no planet.</summary>
    public static IEnumerable<Problem> Problems =>
        from set in Enumerable.Range(1, Published.Length)
        from count in Enumerable.Range(0, Published[0].Length)
        select new Problem(
            Text.Of($"planets{set}_{count}"),
            Published[set - 1][count] * Math.Log(10),
            folder => Create(folder, set, count));

    private static Model Create(string? folder, int set, int count)
    {
        var path = Path.Combine(folder ?? "", "rv", Text.Of($"rvs_{set:D4}.txt"));
        InvalidInputException.ThrowUnless(
            File.Exists(path), $"There is no {path}. Name the data's folder with --data.");
        string[] orbit = ["P", "K", "e", "w", "M"];
        var planets = Enumerable.Range(1, count).ToList();
        return Model.FromTransform(2 + (5 * count), Transform, new Planets(path).LogLikelihood, new()
        {
            Names = ["C", "jitter", .. planets.SelectMany(k => orbit.Select(name => Text.Of($"{name}.{k}")))],
            Periodic = [.. planets.SelectMany(k => (PeriodicParameter[])[new(5 * k), new((5 * k) + 1)])],
        });
    }

    private static void Transform(ReadOnlySpan<double> u, Span<double> x)
    {
        x[0] = (2000 * u[0]) - 1000;
        x[1] = Math.Pow(100, u[1]) - 1;
        for (var i = 2; i < u.Length; i += 5)
        {
            x[i] = 1.25 * Math.Pow(8000, u[i]);
            x[i + 1] = Math.Pow(1000, u[i + 1]) - 1;
            x[i + 2] = 0.2 * Math.Sqrt(-2 * Math.Log(1 - (u[i + 2] * (1 - Math.Exp(-12.5)))));
            x[i + 3] = Math.Tau * u[i + 3];
            x[i + 4] = Math.Tau * u[i + 4];
        }
    }

    /// <summary>The sines and cosines of some eccentric anomalies, by Newton's method from Danby's start.</summary>
    private static (Vector256<double> Sin, Vector256<double> Cos) SolveKepler(Vector256<double> mean, double e)
    {
        mean -= Math.Tau * Vector256.Round(mean / Math.Tau);
        var anomaly = mean + Vector256.CopySign(Vector256.Create(0.85 * e), mean);
        for (var turn = 0; ; turn++)
        {
            var (sin, cos) = Vector256.SinCos(anomaly);
            var step = (mean - anomaly + (e * sin)) / (Vector256<double>.One - (e * cos));
            if (Vector256.LessThanAll(Vector256.Abs(step), Vector256.Create(1e-5)) || turn == 50)
            {
                return (sin + (step * cos), cos - (step * sin));
            }

            anomaly += step;
        }
    }

    /// <summary>Four running sums, since each addition waits for the one before.</summary>
    private static double Dot(ReadOnlySpan<Vector256<double>> first, ReadOnlySpan<Vector256<double>> second)
    {
        Vector256<double> a = default, b = default, c = default, d = default;
        for (var n = 0; n + 3 < first.Length; n += 4)
        {
            a += first[n] * second[n];
            b += first[n + 1] * second[n + 1];
            c += first[n + 2] * second[n + 2];
            d += first[n + 3] * second[n + 3];
        }

        return Vector256.Sum(a + b + c + d);
    }

    private double LogLikelihood(ReadOnlySpan<double> x)
    {
        Span<Vector256<double>> times = _times.Lanes(), velocities = _velocities.Lanes();
        Span<Vector256<double>> residuals = stackalloc Vector256<double>[times.Length];
        for (var n = 0; n < residuals.Length; n++)
        {
            residuals[n] = velocities[n] - Vector256.Create(x[0]);
        }

        for (var i = 2; i < x.Length; i += 5)
        {
            double e = x[i + 2], root = Math.Sqrt(1 - (e * e));
            var (sinW, cosW) = Math.SinCos(x[i + 3]);
            for (var n = 0; n < residuals.Length; n++)
            {
                var (sin, cos) = SolveKepler((Math.Tau / x[i] * times[n]) + Vector256.Create(x[i + 4]), e);
                var along = (((cos - Vector256.Create(e)) * cosW) - (root * sinW * sin))
                    / (Vector256<double>.One - (e * cos));
                residuals[n] -= x[i + 1] * (along + Vector256.Create(e * cosW));
            }
        }

        double squares = 0, logDeterminant = 0, product = 1;
        for (var n = 0; n < _axes.Length; n++)
        {
            double variance = _variances[n] + (x[1] * x[1]), along = Dot(_axes[n].Lanes(), residuals);
            squares += along * along / variance;
            product *= Math.Tau * variance;
            if (n % 20 == 19 || n == _axes.Length - 1)
            {
                logDeterminant += Math.Log(product);
                product = 1;
            }
        }

        return -(squares + logDeterminant) / 2;
    }
}
