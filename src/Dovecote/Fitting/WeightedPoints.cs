namespace Dovecote;

/// <summary>A sample small enough to work on many times, with weights on any scale.</summary>
internal sealed record WeightedPoints(PointSet Points, double[] Weights)
{
    public static WeightedPoints Equal(PointSet points) => new(points, Space.Filled(points.Count, 1));

    public static WeightedPoints Keep(Archive archive, WeightedPoints? sample) => new(
        new(
            archive.Keep("dimension", sample?.Points.Dimension ?? 0),
            archive.Keep("points", sample?.Points.Values.ToArray())),
        archive.Keep("weights", sample?.Weights));

    /// <summary>
    /// Chooses about <paramref name="room"/> of some weights, and makes the survivors heavier to make up for the rest.
    /// Half the places go by weight and half equally, which leaves a light part of a sample some points of its own.
    /// </summary>
    public static (int[] Indexes, double[] Weights) Thin(double[] weights, int room)
    {
        List<int> indexes = [];
        List<double> kept = [];
        double total = Vectors.Sum(weights), count = weights.Length - weights.AsSpan().Count(0.0), credit = 0.5;
        for (var n = 0; n < weights.Length; n++)
        {
            var chance = count <= room ? 1 : Math.Min(1, room * ((weights[n] / total) + (1 / count)) / 2);
            if (weights[n] > 0 && (credit += chance) >= 1)
            {
                credit--;
                indexes.Add(n);
                kept.Add(weights[n] / chance);
            }
        }

        return ([.. indexes], [.. kept]);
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
                shares[count++] = (i + 1.0 - first) / picks.Length;
                first = i + 1;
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

    /// <summary>Weights relative to the largest, from a multiple of their logarithms. Zero weights stay zero.</summary>
    public static double[] FromLogs(ReadOnlySpan<double> logWeights, double power = 1)
    {
        var largest = Vectors.Max(logWeights);
        var weights = new double[logWeights.Length];
        for (var n = 0; n < weights.Length; n++)
        {
            weights[n] = double.IsFinite(logWeights[n]) ? Math.Exp(power * (logWeights[n] - largest)) : 0;
        }

        return weights;
    }

    /// <summary>
    /// The highest power, up to a limit, to which weights can be raised and keep a share of their effective size. This
    /// is the adaptive schedule of Chopin and Papaspiliopoulos (2020, chapter 17).
    /// </summary>
    public static double Power(double[] logWeights, double limit, double share)
    {
        var wanted = share * Vectors.Sum(FromLogs(logWeights, 0));
        bool IsEnough(double power) => !(EffectiveSize(FromLogs(logWeights, power)) < wanted);
        if (IsEnough(limit))
        {
            return limit;
        }

        // Bisection of the logarithm, from the least normal double.
        double low = -700, high = Math.Log(limit);
        for (var step = 0; step < 14; step++)
        {
            var middle = (low + high) / 2;
            (low, high) = IsEnough(Math.Exp(middle)) ? (middle, high) : (low, middle);
        }

        return Math.Exp(low);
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

        var sorted = Array.FindAll(weights, weight => weight > 0);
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

    /// <summary>At most about <paramref name="room"/> of the points, without those of no weight.</summary>
    public WeightedPoints Thin(int room)
    {
        var (indexes, weights) = Thin(Weights, room);
        var values = new double[indexes.Length * Points.Dimension];
        for (var n = 0; n < indexes.Length; n++)
        {
            Points[indexes[n]].CopyTo(values.AsSpan(n * Points.Dimension));
        }

        return new(new(Points.Dimension, values), weights);
    }

    /// <summary>The same points, with weights that have a given sum.</summary>
    public WeightedPoints WithTotal(double total)
    {
        double[] weights = [.. Weights];
        Vectors.Scale(weights, total / Vectors.Sum(weights));
        return this with { Weights = weights };
    }

    public WeightedPoints Join(WeightedPoints other) =>
        new(new(Points.Dimension, [.. Points.Values, .. other.Points.Values]), [.. Weights, .. other.Weights]);

    /// <summary>Some blocks of coordinates, of one length, with each block of each point as a point.</summary>
    public WeightedPoints Pool(int[][] blocks)
    {
        List<double> values = [], weights = [];
        foreach (var block in blocks)
        {
            weights.AddRange(Weights);
            for (var n = 0; n < Weights.Length * block.Length; n++)
            {
                values.Add(Points[n / block.Length][block[n % block.Length]]);
            }
        }

        return new(new(blocks[0].Length, [.. values]), [.. weights]);
    }
}
