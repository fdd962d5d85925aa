namespace Dovecote;

/// <summary>Chains of equal length, stored one after another.</summary>
internal sealed class ChainSet(double[] values, int count)
{
    /// <summary>Geyer's rule needs two pairs of lags, and the last two lags are too noisy to use.</summary>
    private const int ShortestForEss = 6;

    private readonly int _length = values.Length / count;

    /// <summary>Splits each of some interleaved chains in two, without its middle draw if the length is odd.</summary>
    public static ChainSet Halves(ReadOnlySpan<double> draws, int chains)
    {
        int length = draws.Length / chains, half = length / 2;
        var halves = new double[2 * chains * half];
        for (var chain = 0; chain < chains; chain++)
        {
            for (var i = 0; i < half; i++)
            {
                halves[(2 * chain * half) + i] = draws[(i * chains) + chain];
                halves[(((2 * chain) + 1) * half) + i] = draws[((length - half + i) * chains) + chain];
            }
        }

        return new(halves, 2 * chains);
    }

    public Ranking Ranking => field ??= Ranking.Of(values);

    /// <summary>The normal scores of the values' ranks.</summary>
    public ChainSet Scores(NormalRanks ranks) => new(ranks.Of(Ranking), count);

    /// <summary>Those of their distances from a centre.</summary>
    public ChainSet FoldedScores(NormalRanks ranks, double centre) => new(ranks.Of(Ranking.Folded(centre)), count);

    public ChainSet Each(Converter<double, double> transform) => new(Array.ConvertAll(values, transform), count);

    /// <summary>The potential scale reduction factor (Gelman and Rubin 1992).</summary>
    public double RHat()
    {
        var (within, pooled) = Variances(Centred(out var between), between);
        return _length < 2 ? double.NaN : Math.Sqrt(pooled / within);
    }

    /// <summary>The effective sample size of the mean, by the initial monotone sequence (Geyer 1992).</summary>
    public double Ess()
    {
        var centred = Centred(out var between);
        var (within, pooled) = Variances(centred, between);
        if (_length < ShortestForEss || !(pooled > 0 && double.IsFinite(pooled)))
        {
            return double.NaN;
        }

        var covariance = new Autocovariance(centred, count);
        double Correlation(int lag) => 1 - ((within - covariance.At(lag)) / pooled);

        double time = -1, ceiling = double.PositiveInfinity, even = 1, pair = even + Correlation(1);
        for (var lag = 2; lag < _length - 3 && pair > 0; lag += 2)
        {
            ceiling = Math.Min(ceiling, pair);
            time += 2 * ceiling;
            even = Correlation(lag);
            pair = even + Correlation(lag + 1);
        }

        // The last even lag and the cap steady the estimate for antithetic chains.
        time += even > 0 || pair >= 0 ? even : 0;
        return values.Length / Math.Max(time, 1 / Math.Log10(values.Length));
    }

    /// <summary>Each chain less its own mean, and the variance of those means.</summary>
    private double[] Centred(out double between)
    {
        var centred = new double[values.Length];
        RunningMoments means = default;
        for (var start = 0; start < values.Length; start += _length)
        {
            // Measuring from a member makes a constant chain exactly zero.
            var shift = 0.0;
            for (var i = start; i < start + _length; i++)
            {
                shift += centred[i] = values[i] - values[start];
            }

            shift /= _length;
            for (var i = start; i < start + _length; i++)
            {
                centred[i] -= shift;
            }

            means.Add(values[start] + shift);
        }

        between = count > 1 ? means.Variance : 0;
        return centred;
    }

    private (double Within, double Pooled) Variances(double[] centred, double between)
    {
        var meanSquare = Vectors.Dot(centred, centred) / centred.Length;
        return (meanSquare * _length / (_length - 1), meanSquare + between);
    }
}
