using MathNet.Numerics;

namespace Dovecote.Distributions;

/// <summary>
/// The gamma distribution with unit rate. MathNet's version rounds far tails to 0 and loses large shapes.
/// </summary>
internal readonly struct IncompleteGamma(double shape)
{
    /// <summary>Above this the series are long, and one term of the asymptotic expansion is exact enough.</summary>
    private const double LargeShape = 1e6;

    /// <summary>The terms needed grow with the root of the shape; this only ends a series that diverges.</summary>
    private const int MaxTerms = 20_000;

    private readonly double _logPeak = (0.5 * Math.Log(shape)) - Constants.LogSqrt2Pi - Elementary.StirlingError(shape);

    /// <summary>The log of x^shape exp(-x) / Gamma(shape): the density of log x.</summary>
    public double LogKernel(double x) => _logPeak - Elementary.Deviance(shape, x);

    public double LogDensity(double x) => x > 0 ? LogKernel(x) - Math.Log(x) : Elementary.TimesLog(shape - 1, 0);

    public Tails At(double x) =>
        x == 0 ? new(0, 1)
        : double.IsInfinity(x) ? new(1, 0)
        : shape > LargeShape ? Asymptotic(x)
        : x < shape + 1 ? Tails.FromBelow(Math.Min(1, Math.Exp(LogKernel(x)) * Series(x)))
        : Tails.FromAbove(Math.Exp(LogKernel(x)) / Fraction(x));

    private double Series(double x)
    {
        double term = 1 / shape, sum = term;
        for (var n = 1; n < MaxTerms && term > 1e-17 * sum; n++)
        {
            sum += term *= x / (shape + n);
        }

        return sum;
    }

    /// <summary>Legendre's continued fraction.</summary>
    private double Fraction(double x)
    {
        var fraction = new ContinuedFraction(x - shape + 1);
        for (var n = 1; n < MaxTerms && !fraction.HasConverged; n++)
        {
            fraction.Add(n * (shape - n), x - shape + 1 + (2 * n));
        }

        return fraction.Value;
    }

    /// <summary>The uniform expansion of Temme (1979).</summary>
    private Tails Asymptotic(double x)
    {
        var z = Math.CopySign(Math.Sqrt(2 * Elementary.Deviance(shape, x)), x - shape);
        var eta = Math.Clamp(z / Math.Sqrt(shape), -1, 1);
        var term = (-1.0 / 3) + (eta * ((1.0 / 12) + (eta * ((-2.0 / 135) + (eta / 864)))));
        var shift = Math.Exp(StandardNormal.LogDensity(z)) / Math.Sqrt(shape) * term;
        var normal = Tails.FromNormalScore(z);
        return new(normal.Below - shift, Math.Max(0, normal.Above + shift));
    }
}
