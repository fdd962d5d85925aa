using MathNet.Numerics;

namespace Dovecote.Distributions;

/// <summary>The beta distribution. A point is given as x and y = 1 - x, so that both ends keep their digits.</summary>
internal readonly struct IncompleteBeta(double a, double b)
{
    /// <summary>
    /// The terms needed grow with the root of the parameters; this only ends a fraction that diverges.
    /// </summary>
    private const int MaxTerms = 1_000_000;

    private readonly double _logPeak = (0.5 * Math.Log(a / (a + b) * b)) - Constants.LogSqrt2Pi
        + Elementary.StirlingError(a + b) - Elementary.StirlingError(a) - Elementary.StirlingError(b);

    /// <summary>The log of the beta function B(a, b).</summary>
    public double LogBeta => (-a * Elementary.Log1P(b / a)) - (b * Elementary.Log1P(a / b)) - _logPeak;

    /// <summary>The log of x^a y^b / B(a, b): the density of the log odds.</summary>
    public double LogKernel(double x, double y) =>
        _logPeak - Elementary.Deviance(a, (a + b) * x) - Elementary.Deviance(b, (a + b) * y);

    public double LogDensity(double x, double y) =>
        x > 0 && y > 0
            ? LogKernel(x, y) - Math.Log(x * y)
            : Elementary.TimesLog(a - 1, x) + Elementary.TimesLog(b - 1, y) - LogBeta;

    public Tails At(double x, double y) =>
        x * (b + 1) < y * (a + 1)
            ? Tails.FromBelow(Math.Min(1, Math.Exp(LogKernel(x, y)) / Fraction(a, b, x, y)))
            : Tails.FromAbove(Math.Min(1, Math.Exp(LogKernel(x, y)) / Fraction(b, a, y, x)));

    /// <summary>The continued fraction of DiDonato and Morris (1992).</summary>
    private static double Fraction(double a, double b, double x, double y)
    {
        var gap = (a * y) - (b * x) + 1;
        var fraction = new ContinuedFraction(a * gap / (a + 1));
        for (var n = 1; n < MaxTerms && !fraction.HasConverged; n++)
        {
            var odd = a + ((2 * n) - 1);
            var shared = n * (b - n) * x / odd;
            fraction.Add(
                (a + (n - 1)) / odd * (a + b + (n - 1)) * x * shared,
                n + shared + ((a + n) / (odd + 2) * (gap + (n * (1 + y)))));
        }

        return fraction.Value;
    }
}
