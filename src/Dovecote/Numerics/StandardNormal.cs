using MathNet.Numerics;

namespace Dovecote;

/// <summary>The standard normal distribution, without allocation.</summary>
internal static class StandardNormal
{
    public static double LogDensity(double x) => (-0.5 * x * x) - Constants.LogSqrt2Pi;

    public static double Cdf(double x) => 0.5 * SpecialFunctions.Erfc(-x * Constants.Sqrt1Over2);

    public static double Quantile(double p) => -Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * p);
}
