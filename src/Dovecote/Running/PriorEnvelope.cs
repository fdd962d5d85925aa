namespace Dovecote;

/// <summary>
/// A normalised density q that overlaps a prior p, to weigh the prior against: a product of histograms of its draws.
/// </summary>
/// <remarks>
/// If p is normalised too, the mean of q / (p + q) under p equals that of p / (p + q) under q (Bennett 1976). Both lie
/// between 0 and 1, so a poor overlap makes the test weak, and never wrong.
/// </remarks>
internal sealed class PriorEnvelope
{
    /// <summary>The shares of the draws at the edges of the bins, which narrow to follow a long tail.</summary>
    private static readonly double[] Shares = [0, 0.02, 0.08, 0.2, 0.4, 0.6, 0.8, 0.92, 0.98, 1];

    /// <summary>For each coordinate, the edges of its bins.</summary>
    private readonly double[][] _edges;

    private PriorEnvelope(double[][] edges) => _edges = edges;

    /// <summary>Null if a coordinate repeats a value, and so may have no density.</summary>
    public static PriorEnvelope? Around(double[][] draws)
    {
        if (draws.Length < 1 / Shares[1] + 1)
        {
            return null;
        }

        var edges = new double[draws[0].Length][];
        for (var i = 0; i < edges.Length; i++)
        {
            double[] sorted = [.. draws.Select(z => z[i]).Distinct().Order()];
            if (sorted.Length < draws.Length || !double.IsFinite(sorted[^1] - sorted[0]))
            {
                return null;
            }

            edges[i] = Array.ConvertAll(Shares, share => sorted[(int)(share * (sorted.Length - 1))]);
        }

        return new(edges);
    }

    /// <summary>
    /// For the hypothesis that p is normalised, by Bernstein's inequality. Its term in the gap allows for rare values
    /// that the sample's variance has not seen.
    /// </summary>
    /// <param name="logRatios">log p - log q, at independent draws from p and from q.</param>
    public static double PValue(List<(double AtDraw, double AtEnvelope)> logRatios)
    {
        var gaps = logRatios.ConvertAll(pair => Gap(pair, 0));
        var total = gaps.Sum();
        var squares = gaps.Sum(gap => Math.Pow(gap - (total / gaps.Count), 2));
        return total == 0 ? 1 : Math.Min(1, 2 * Math.Exp(-total * total / (2 * (squares + Math.Abs(total)))));
    }

    /// <summary>The log of the integral of p: the constant whose removal makes the two means equal.</summary>
    public static double LogMass(List<(double AtDraw, double AtEnvelope)> logRatios)
    {
        double[] finite =
            [.. logRatios.SelectMany(pair => new[] { pair.AtDraw, pair.AtEnvelope }).Where(double.IsFinite)];
        double low = finite.Min() - 10, high = finite.Max() + 10;
        for (var step = 0; step < 100; step++)
        {
            var middle = (low + high) / 2;
            (low, high) = logRatios.Sum(pair => Gap(pair, middle)) > 0 ? (middle, high) : (low, middle);
        }

        return high;
    }

    public double[] Draw(RandomStream random) => Array.ConvertAll(_edges, edges =>
    {
        var bin = BinOf(Shares, random.NextOpen());
        return edges[bin] + (random.NextOpen() * (edges[bin + 1] - edges[bin]));
    });

    public double LogDensity(double[] z) => _edges.Zip(z, (edges, value) =>
        value >= edges[0] && value <= edges[^1] && BinOf(edges, value) is var bin
            ? Math.Log(Shares[bin + 1] - Shares[bin]) - Math.Log(edges[bin + 1] - edges[bin])
            : double.NegativeInfinity).Sum();

    private static int BinOf(double[] edges, double value) => Array.FindIndex(edges, 1, edge => edge >= value) - 1;

    private static double Gap((double AtDraw, double AtEnvelope) logRatio, double logMass) =>
        (1 / (1 + Math.Exp(logMass - logRatio.AtEnvelope))) - (1 / (1 + Math.Exp(logRatio.AtDraw - logMass)));
}
