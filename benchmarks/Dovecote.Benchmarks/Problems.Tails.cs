using System.Runtime.Intrinsics;
using Dovecote.Distributions;
using MathNet.Numerics;

namespace Dovecote.Benchmarks;

/// <summary>
/// Skewed, heavy-tailed and funnel-shaped problems, on which an error bar is the hardest to get right.
/// </summary>
internal static partial class Problems
{
    /// <summary>
    /// Pelts of hares and of lynxes in thousands, 1900 to 1920, from the Hudson's Bay Company's books.
    /// </summary>
    private static readonly double[][] Pelts =
    [
        [30, 47.2, 70.2, 77.4, 36.3, 20.6, 18.1, 21.4, 22, 25.4, 27.1, 40.3, 57, 76.6, 52.3, 19.5, 11.2, 7.6, 14.6,
            16.2, 24.7],
        [4, 6.1, 9.8, 35.2, 59.4, 41.7, 19, 13, 8.3, 9.1, 7.4, 8, 12.3, 19.5, 45.7, 51.1, 29.7, 15.8, 9.7, 10.1, 8.6],
    ];

    public static IReadOnlyList<Problem> Tails { get; } =
    [
        new("funnel4", 0, _ => Model.FromDensity(4, x => Funnel(x, 1.5))),
        new("cauchy3", 3 * Math.Log(2 * Math.Atan(500) / Math.PI), _ =>
            Model.FromTransform(
                3, null, x => Each(x, value => LogStudent((value - 0.5) / 0.001, 1) - Math.Log(0.001)))),
        new("lynx_hare", -151.452, _ => LynxHare()),
        new("skew6", 0, _ => Skew(6)),
        new("student8", 0, _ => Model.FromDensity(8, x => LogStudent(Math.Sqrt(Vectors.Dot(x, x)), 3, x.Length))),
        new("funnel7", 0, _ => Model.FromDensity(7, x => Funnel(x, 2))),
        new("heavy_banana", 0, _ =>
            Model.FromDensity(2, x => LogStudent(x[0], 5) + LogStudent(x[1] - (Square(x[0]) / 2), 5))),
        new("lognormal5", -5 * Math.Log(1e4), _ =>
            Box(5, 0, 1e4, x => Each(x, value => LogNormal(Math.Log(value), 1) - Math.Log(value)))),
    ];

    private static double Each(ReadOnlySpan<double> x, Func<double, double> logDensity)
    {
        var sum = 0.0;
        foreach (var value in x)
        {
            sum += logDensity(value);
        }

        return sum;
    }

    private static double LogStudent(double radius, double degrees, int dimension = 1) =>
        SpecialFunctions.GammaLn((degrees + dimension) / 2) - SpecialFunctions.GammaLn(degrees / 2)
        - (dimension * Math.Log(degrees * Math.PI) / 2)
        - ((degrees + dimension) * Math.Log(1 + (Square(radius) / degrees)) / 2);

    /// <summary>Neal's (2003): the first coordinate is the log variance of the others.</summary>
    private static double Funnel(ReadOnlySpan<double> x, double sd) =>
        LogNormal(x[0], sd) + ((x.Length - 1) * (-Constants.LogSqrt2Pi - (x[0] / 2)))
        - (Vectors.Dot(x[1..], x[1..]) * Math.Exp(-x[0]) / 2);

    /// <summary>The logarithms of exponential variables, rotated.</summary>
    private static Model Skew(int dimension)
    {
        var rotation = RandomMode.Rotation(dimension, new(2));
        return Model.FromDensity(dimension, x =>
        {
            var sum = 0.0;
            foreach (var axis in rotation)
            {
                var score = Vectors.Dot(axis, x);
                sum += score - Math.Exp(score);
            }

            return sum;
        });
    }

    /// <summary>
    /// The Lotka-Volterra equations, solved for the log populations by the classical Runge-Kutta rule.
    /// </summary>
    private static Model LynxHare()
    {
        const string Rates = "normal(1, 0.5) T[0,]; normal(0.05, 0.05) T[0,]";
        const string Rest = "lognormal(log(30), 1); lognormal(log(5), 1); lognormal(0, 0.5); lognormal(0, 0.5)";
        return Model.From($"{Rates}; {Rates}; {Rest}".Split(';').Select(Distribution.Parse), x =>
        {
            var (alpha, beta, gamma, delta) = (x[0], x[1], x[2], x[3]);
            var (state, sum) = (Vector128.Create(x[4], x[5]), 0.0);
            var (growth, meeting) = (Vector128.Create(alpha, -gamma) / 10, Vector128.Create(-beta, delta) / 10);
            Vector128<double> Step(Vector128<double> at) =>
                at * (growth + (meeting * Vector128.Shuffle(at, Vector128.Create(1, 0))));
            foreach (var (hares, lynxes) in Pelts[0].Zip(Pelts[1]))
            {
                sum += LogNormal(Math.Log(hares / state[0]), x[6])
                    + LogNormal(Math.Log(lynxes / state[1]), x[7]) - Math.Log(hares * lynxes);
                for (var tenth = 0; tenth < 10; tenth++)
                {
                    var first = Step(state);
                    var second = Step(state + (first * 0.5));
                    var third = Step(state + (second * 0.5));
                    state += (first + (2 * (second + third)) + Step(state + third)) * (1.0 / 6);
                }
            }

            return double.IsFinite(sum) ? sum : double.NegativeInfinity;
        });
    }
}
