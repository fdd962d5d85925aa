namespace Dovecote;

/// <summary>A sample small enough to work on many times, with weights that sum to 1.</summary>
internal sealed record WeightedPoints(PointSet Points, double[] Weights)
{
    /// <summary>At most <paramref name="most"/> of the points, in order. Null weights are equal ones.</summary>
    public static WeightedPoints Thin(PointSet points, double[]? weights, int most, RandomStream random)
    {
        weights ??= Space.Filled(points.Count, 1);
        if (points.Count <= most)
        {
            var total = weights.Sum();
            return new(points, [.. weights.Select(weight => weight / total)]);
        }

        var dimension = points.Dimension;
        var picks = Resample(weights, most, random).CountBy(n => n).ToArray();
        var values = new double[picks.Length * dimension];
        for (var i = 0; i < picks.Length; i++)
        {
            points[picks[i].Key].CopyTo(values.AsSpan(i * dimension));
        }

        return new(new(dimension, values), [.. picks.Select(pick => (double)pick.Value / most)]);
    }

    /// <summary>Systematic resampling (Kitagawa 1996): rising indexes, each as often as its weight deserves.</summary>
    public static int[] Resample(double[] weights, int count, RandomStream random)
    {
        var picks = new int[count];
        var (spacing, offset) = (weights.Sum() / count, random.NextOpen());
        var (n, reached) = (0, weights[0]);
        for (var i = 0; i < count; i++)
        {
            while (reached < (i + offset) * spacing && n < weights.Length - 1)
            {
                reached += weights[++n];
            }

            picks[i] = n;
        }

        return picks;
    }

    /// <summary>Kish's effective sample size.</summary>
    public static double EffectiveSize(double[] weights) => Math.Pow(weights.Sum(), 2) / Vectors.Dot(weights, weights);
}
