namespace Dovecote;

/// <summary>Values in rising order, with where each came from. Any NaN comes first.</summary>
internal sealed record Ranking(double[] Sorted, int[] Positions)
{
    public static Ranking Of(double[] values)
    {
        var positions = new int[values.Length];
        for (var n = 0; n < positions.Length; n++)
        {
            positions[n] = n;
        }

        return Sort([.. values], positions);
    }

    /// <summary>That of the distances from a centre. Each side is in order already, so they are only merged.</summary>
    public Ranking Folded(double centre)
    {
        var distances = Array.ConvertAll(Sorted, value => Math.Abs(value - centre));
        if (Array.Exists(distances, double.IsNaN))
        {
            return Sort(distances, [.. Positions]);
        }

        var folded = new Ranking(new double[Sorted.Length], new int[Sorted.Length]);
        for (int low = 0, high = Sorted.Length - 1; low <= high;)
        {
            var rank = high - low;
            var farther = distances[low] > distances[high] ? low++ : high--;
            folded.Sorted[rank] = distances[farther];
            folded.Positions[rank] = Positions[farther];
        }

        return folded;
    }

    private static Ranking Sort(double[] values, int[] positions)
    {
        Array.Sort(values, positions);
        return new(values, positions);
    }
}
