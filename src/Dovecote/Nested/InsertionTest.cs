namespace Dovecote;

/// <summary>
/// The insertion-index test (Fowlie, Handley and Su 2020): Kolmogorov and Smirnov's, against the uniform.
/// </summary>
internal static class InsertionTest
{
    public static double PValue(double[] ranks)
    {
        double[] sorted = [.. ranks];
        Array.Sort(sorted);
        var gap = 0.0;
        for (var i = 0; i < sorted.Length; i++)
        {
            gap = Math.Max(gap, Math.Abs((sorted[i] * sorted.Length) - i - 0.5) + 0.5);
        }

        // Kolmogorov's series, with Stephens's correction for small samples. Below 0.2 it is 1 to twelve digits.
        var root = Math.Sqrt(sorted.Length);
        var x = gap / sorted.Length * (root + 0.12 + (0.11 / root));
        var series = Enumerable.Range(1, 40).Sum(k => (k % 2 == 1 ? 2 : -2) * Math.Exp(-2 * k * k * x * x));
        return x > 0.2 ? Math.Clamp(series, 0, 1) : 1;
    }
}
