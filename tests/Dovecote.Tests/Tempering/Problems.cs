using MathNet.Numerics;

namespace Dovecote.Tests.Tempering;

/// <summary>Models with known answers.</summary>
internal static class Problems
{
    public const double CoinLogZ = -11.87944;

    private static readonly double LogWays = SpecialFunctions.BinomialLn(100_000, 50_000);

    public static Model Coin => Model.FromTransform(2, null, CoinLikelihood);

    public static double CoinLikelihood(ReadOnlySpan<double> p) =>
        LogWays + (50_000 * Math.Log(p[0] * p[1])) + (50_000 * Math.Log(1 - (p[0] * p[1])));

    public static double LogNormal(double x, double mean, double sd) =>
        StandardNormal.LogDensity((x - mean) / sd) - Math.Log(sd);

    public static double LogNormals(ReadOnlySpan<double> x, double mean, double sd)
    {
        var sum = 0.0;
        foreach (var value in x)
        {
            sum += LogNormal(value, mean, sd);
        }

        return sum;
    }

    public static Model WithNormalPrior(
        int dimension, double sd, LogDensityFunction likelihood, ModelOptions? options = null) =>
        Model.FromPrior(
            dimension,
            LogFunction.From(x => LogNormals(x, 0, sd)),
            (random, x) =>
            {
                foreach (ref var value in x)
                {
                    value = sd * random.NextNormal();
                }
            },
            LogFunction.From(likelihood),
            options);

    /// <summary>A standard normal whose precision rises to 10.</summary>
    public static Model ScaledNormal(int dimension) => WithNormalPrior(dimension, 1, x => -4.5 * Vectors.Dot(x, x));

    public static LogFunction Batched(int dimension, LogDensityFunction function, List<int>? sizes = null) =>
        LogFunction.FromBatch((points, values) =>
        {
            sizes?.Add(values.Length);
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = function(points.Slice(i * dimension, dimension));
            }
        });

    /// <summary>Within four of its own standard errors, which must themselves be no larger than stated.</summary>
    public static void AssertEvidence(double exact, Evidence? estimate, double maxError)
    {
        var (logZ, error) = Assert.NotNull(estimate);
        Assert.InRange(error, 0, maxError);
        Assert.InRange(logZ - exact, (-4 * error) - 1e-9, (4 * error) + 1e-9);
    }

    /// <summary>Within four and a half Monte Carlo errors, by the run's own effective sample size.</summary>
    public static void AssertMean(double exact, ParameterSummary summary) =>
        Assert.InRange((summary.Mean - exact) / (summary.Sd / Math.Sqrt(summary.Ess)), -4.5, 4.5);
}
