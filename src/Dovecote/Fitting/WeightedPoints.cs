namespace Dovecote;

/// <summary>A sample small enough to work on many times, with weights that sum to 1.</summary>
internal sealed record WeightedPoints(PointSet Points, double[] Weights)
{
    public static WeightedPoints Load(BinaryReader reader) =>
        new(new(reader.ReadInt32(), reader.ReadArray<double>()), reader.ReadArray<double>());

    public void Save(BinaryWriter writer)
    {
        writer.Write(Points.Dimension);
        writer.WriteArray(Points.Values);
        writer.WriteArray<double>(Weights);
    }

    /// <summary>At most <paramref name="most"/> of the points, in order. Null weights are equal ones.</summary>
    public static WeightedPoints Thin(PointSet points, double[]? weights, int most, RandomStream random)
    {
        weights ??= Space.Filled(points.Count, 1);
        if (points.Count <= most)
        {
            var total = weights.Sum();
            return new(points, [.. weights.Select(weight => weight / total)]);
        }

        var (indexes, shares) = Tally(Resample(weights, most, random));
        var values = new double[indexes.Length * points.Dimension];
        for (var i = 0; i < indexes.Length; i++)
        {
            points[indexes[i]].CopyTo(values.AsSpan(i * points.Dimension));
        }

        return new(new(points.Dimension, values), shares);
    }

    /// <summary>The distinct values among rising picks, and the share of the picks that each has.</summary>
    public static (int[] Indexes, double[] Shares) Tally(int[] picks)
    {
        var indexes = new int[picks.Length];
        var shares = new double[picks.Length];
        var count = 0;
        for (int i = 0, first = 0; i < picks.Length; i++)
        {
            if (i + 1 == picks.Length || picks[i + 1] != picks[i])
            {
                indexes[count] = picks[i];
                shares[count] = (i + 1.0 - first) / picks.Length;
                first = i + 1;
                count = count + 1;
            }
        }

        return (indexes[..count], shares[..count]);
    }

    /// <summary>Systematic resampling (Kitagawa 1996): rising indexes, each as often as its weight deserves.</summary>
    public static int[] Resample(double[] weights, int count, RandomStream random)
    {
        var picks = new int[count];
        var spacing = Vectors.Sum(weights) / count;
        var offset = random.NextOpen();
        var n = 0;
        var reached = weights[0];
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

    /// <summary>
    /// Lowers the largest weights to one level, until the effective size reaches a wanted one or all are equal
    /// (Koblents and Míguez 2015). The sample is then biased towards its proposal, but no longer rests on a few points.
    /// </summary>
    public static void ClipTo(double[] weights, double size)
    {
        if (EffectiveSize(weights) >= size)
        {
            return;
        }

        double[] sorted = [.. weights.Where(weight => weight > 0)];
        Array.Sort(sorted);
        double level = sorted[0], sum = 0, squares = 0;
        for (var i = 0; i < sorted.Length; i++)
        {
            // Sums are kept relative to the level, since the weights may span hundreds of powers of ten.
            var shrink = i == 0 ? 0 : sorted[i - 1] / sorted[i];
            sum *= shrink;
            squares *= shrink * shrink;
            var above = sorted.Length - i;
            level = Math.Pow(sum + above, 2) / (squares + above) >= size ? sorted[i] : level;
            sum++;
            squares++;
        }

        foreach (ref var weight in weights.AsSpan())
        {
            weight = Math.Min(weight / level, 1);
        }
    }

    /// <summary>Kish's effective sample size.</summary>
    public static double EffectiveSize(double[] weights) =>
        Math.Pow(Vectors.Sum(weights), 2) / Vectors.Dot(weights, weights);
}
