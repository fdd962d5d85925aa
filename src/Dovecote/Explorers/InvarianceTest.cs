namespace Dovecote.Explorers;

/// <summary>
/// Tests of whether a kernel leaves a distribution unchanged, each on one number computed from a state. They return
/// p-values, allow ties, and need independent states.
/// </summary>
internal static class InvarianceTest
{
    /// <summary>Whether two independent samples share a distribution, by the Kolmogorov-Smirnov distance.</summary>
    public static double TwoSample(IEnumerable<double> first, IEnumerable<double> second)
    {
        double[] a = [.. first.Order()], b = [.. second.Order()];
        var distance = a.Concat(b).Max(
            value => Math.Abs(Share(a, value, orEqual: true) - Share(b, value, orEqual: true)));
        var lambda = distance * Math.Sqrt((double)a.Length * b.Length / (a.Length + b.Length));

        // The first term of Kolmogorov's series bounds it from above, and is accurate wherever p is small.
        return Math.Min(1, 2 * Math.Exp(-2 * lambda * lambda));
    }

    /// <summary>
    /// Whether moves shift the location or the spread of the ranks. Pairing each state with its successor makes this
    /// far more sensitive than <see cref="TwoSample"/> to a kernel that moves little.
    /// </summary>
    /// <param name="before">Exact draws.</param>
    /// <param name="after">Each draw after the kernel.</param>
    /// <param name="weights">Mild importance weights, if the draws are of another distribution.</param>
    public static double Paired(
        IReadOnlyList<double> before, IReadOnlyList<double> after, IReadOnlyList<double>? weights = null)
    {
        double[] pooled = [.. before.Concat(after).Order()];
        double[] from = [.. before.Select(Centred)], to = [.. after.Select(Centred)];
        return Math.Min(1, 2 * Math.Min(Drift(rank => rank), Drift(rank => rank * rank)));

        double Centred(double value) => Share(pooled, value, orEqual: false) + Share(pooled, value, orEqual: true) - 1;

        double Drift(Func<double, double> score)
        {
            double[] changes = [.. from.Select((rank, i) => (weights?[i] ?? 1) * (score(to[i]) - score(rank)))];
            var squares = Vectors.Dot(changes, changes);
            return squares == 0 ? 1 : 2 * StandardNormal.Cdf(-Math.Abs(changes.Sum()) / Math.Sqrt(squares));
        }
    }

    /// <summary>The share of a sorted sample that lies below a value.</summary>
    private static double Share(double[] sorted, double value, bool orEqual)
    {
        int low = 0, high = sorted.Length;
        while (low < high)
        {
            var middle = (low + high) / 2;
            var isBelow = sorted[middle] < value || (orEqual && sorted[middle] == value);
            (low, high) = isBelow ? (middle + 1, high) : (low, middle);
        }

        return (double)low / sorted.Length;
    }
}
