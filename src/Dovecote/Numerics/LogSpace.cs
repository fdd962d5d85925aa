namespace Dovecote;

/// <summary>Arithmetic on logarithms, where -inf stands for zero.</summary>
internal static class LogSpace
{
    /// <summary>A term whose logarithm is this much lower is lost in rounding.</summary>
    private const double Negligible = 38;

    /// <summary>log(exp(a) + exp(b)).</summary>
    public static double Add(double a, double b)
    {
        var (high, low) = a > b ? (a, b) : (b, a);
        return double.IsNegativeInfinity(low) || high - low > Negligible
            ? high
            : high + Math.Log(1 + Math.Exp(low - high));
    }

    /// <summary>The log of the sum of the exponentials.</summary>
    public static double Sum(ReadOnlySpan<double> values)
    {
        var high = double.NegativeInfinity;
        foreach (var value in values)
        {
            high = Math.Max(high, value);
        }

        if (!double.IsFinite(high))
        {
            return high;
        }

        var sum = 0.0;
        foreach (var value in values)
        {
            sum += Math.Exp(value - high);
        }

        return high + Math.Log(sum);
    }
}
