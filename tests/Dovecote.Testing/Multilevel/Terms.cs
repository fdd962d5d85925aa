using MathNet.Numerics;

namespace Dovecote.Testing;

/// <summary>
/// Normalised log densities that add their derivatives to a gradient. Scales are given by their logs.
/// </summary>
internal static class Terms
{
    public static double Normal(double x, double sd, ref double slope)
    {
        slope -= x / (sd * sd);
        return StandardNormal.LogDensity(x / sd) - (sd == 1 ? 0 : Math.Log(sd));
    }

    public static double HalfNormal(double logX, ref double slope)
    {
        slope += 1 - Math.Exp(2 * logX);
        return Constants.Ln2 + StandardNormal.LogDensity(Math.Exp(logX)) + logX;
    }

    public static double Exponential(double logX, ref double slope)
    {
        slope += 1 - Math.Exp(logX);
        return logX - Math.Exp(logX);
    }

    public static double HalfCauchy(double logX, double scale, ref double slope)
    {
        var t = logX - Math.Log(scale);
        slope -= Math.Tanh(t);
        return -Math.Log(Math.PI * Math.Cosh(t));
    }

    /// <summary>A normal residual. Returns the derivative with respect to its mean through the last argument.</summary>
    public static double Residual(
        double residual, double logSd, double precision, ref double ofLogSd, out double ofMean)
    {
        ofMean = residual * precision;
        ofLogSd += (residual * ofMean) - 1;
        return (-0.5 * residual * ofMean) - logSd - Constants.LogSqrt2Pi;
    }

    /// <summary>The log integral of the exponential of a smooth function over (-reach, reach).</summary>
    public static double Integral(Func<double, double> logF, double reach, int points) =>
        LogSpace.Sum([.. Enumerable.Range(0, points + 1).Select(k => logF(reach * ((2.0 * k / points) - 1)))])
        + Math.Log(2 * reach / points);
}
