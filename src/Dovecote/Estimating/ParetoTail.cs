namespace Dovecote;

/// <summary>The diagnostic of Pareto-smoothed importance sampling (Vehtari et al. 2024).</summary>
internal static class ParetoTail
{
    /// <summary>One weight in this many is sorted to find where the tail starts.</summary>
    private const int Stride = 16;

    /// <summary>
    /// The shape k of a generalised Pareto distribution fitted to the largest weights (Zhang and Stephens 2009).
    /// Weights have 1/k finite moments; k is negative when they are bounded.
    /// </summary>
    public static double Shape(ReadOnlySpan<double> weights)
    {
        var excesses = Excesses(weights, (int)Math.Min(weights.Length / 5.0, 3 * Math.Sqrt(weights.Length)));
        if (excesses.Length < 5)
        {
            return double.NaN;
        }

        var grid = 30 + (int)Math.Sqrt(excesses.Length);
        double[] rates = new double[grid], profile = new double[grid];
        for (var j = 0; j < grid; j++)
        {
            rates[j] = (1 / excesses[^1]) + ((1 - Math.Sqrt(grid / (j + 0.5))) / (3 * excesses[excesses.Length / 4]));
            var shape = ShapeAt(rates[j], excesses);
            profile[j] = excesses.Length * (Math.Log(-rates[j] / shape) - shape - 1);
        }

        var total = LogSpace.Sum(profile);
        return ShapeAt(rates.Select((rate, j) => rate * Math.Exp(profile[j] - total)).Sum(), excesses);
    }

    private static double ShapeAt(double rate, double[] excesses)
    {
        var sum = 0.0;
        foreach (var excess in excesses)
        {
            sum += Math.Log(1 - (rate * excess));
        }

        return sum / excesses.Length;
    }

    /// <summary>By how much the largest weights exceed the next, in rising order.</summary>
    private static double[] Excesses(ReadOnlySpan<double> weights, int count)
    {
        // Sorting all the weights would cost more than drawing them, so a sample of them sets a floor first.
        var sample = new double[weights.Length / Stride];
        for (var i = 0; i < sample.Length; i++)
        {
            sample[i] = weights[i * Stride];
        }

        Array.Sort(sample);
        var floor = sample is [] ? 0 : sample[Math.Max(0, sample.Length - (2 * count / Stride) - 10)];
        var largest = new List<double>();
        foreach (var weight in weights)
        {
            if (weight >= floor)
            {
                largest.Add(weight);
            }
        }

        largest.Sort();
        var cutoff = largest.ElementAtOrDefault(Math.Max(0, largest.Count - count - 1));
        return [.. largest.Where(weight => weight > cutoff).Select(weight => weight - cutoff)];
    }
}
