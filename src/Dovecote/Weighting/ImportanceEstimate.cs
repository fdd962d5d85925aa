namespace Dovecote;

/// <summary>The evidence and the posterior from the latest rounds of importance sampling.</summary>
internal sealed class ImportanceEstimate
{
    /// <summary>Below this the variance of the weights, and so the error, is itself unreliable.</summary>
    private const double MinEffectiveSize = 100;

    /// <summary>The threshold of Vehtari et al. (2024), above which the mean converges too slowly.</summary>
    private const double MaxParetoK = 0.7;

    /// <summary>
    /// k gives a tail's shape but not its size, and is often high for weights that are all but equal.
    /// </summary>
    private const double HarmlessShare = 0.01;

    /// <summary>The estimate always rests on this share of the draws, so that no lucky stretch can be picked.</summary>
    private const double MinShareUsed = 0.3;

    /// <summary>An earlier round that is this many errors below the later ones had missed something.</summary>
    private const double MaxTension = 3;

    private readonly double _sum;
    private readonly double _variance;
    private readonly double _uncovered;
    private double? _paretoK;

    private ImportanceEstimate(ImportanceRound[] rounds)
    {
        Rounds = rounds;
        LogLargest = rounds.Max(round => round.LogLargest);
        var squares = 0.0;
        foreach (var round in rounds)
        {
            var scale = Math.Exp(round.LogLargest - LogLargest);
            _sum += scale * round.Sum;
            squares += scale * scale * round.Squares;
            _variance += scale * scale * round.Variance;
            Count += round.Count;
            _uncovered += round.Count * round.Uncovered;
        }

        // The draws had reached some of what was later found uncovered: anything from none of it to all.
        _uncovered /= 2 * Count;

        EffectiveSize = _sum > 0 ? _sum * _sum / squares : 0;
    }

    public ImportanceRound[] Rounds { get; }

    /// <summary>In unbounded coordinates.</summary>
    public Model Model => Rounds[0].Proposal.Model;

    public long Count { get; }

    public double LogLargest { get; }

    public double EffectiveSize { get; }

    /// <summary>The mean weight, with its standard error alone.</summary>
    public Evidence Mean =>
        new(LogLargest + Math.Log(_sum / Count), _sum > 0 ? double.Hypot(Math.Sqrt(_variance) / _sum, _uncovered) : 1);

    public double ParetoK => _paretoK ??= EffectiveSize > 0 ? ParetoTail.Shape(Weights()) : double.NaN;

    /// <summary>
    /// The mean, with an error that allows for what a Pareto tail holds beyond the largest weight: k / (1 - k) times
    /// that weight, and more for the luck of a run that has stopped because it was small.
    /// </summary>
    public Evidence Evidence => Math.Min(ParetoK, 0.8) is > 0 and var k
        ? Mean with { Error = double.Hypot(Mean.Error, (k + 0.5) / (1 - k) / _sum) }
        : Mean;

    /// <summary>Why the weights cannot be trusted, as a clause; null if they can.</summary>
    public string? Fault =>
        EffectiveSize < MinEffectiveSize
            ? Text.Of($"the importance weights have an effective size of only {EffectiveSize:F1}")
        : ParetoK > MaxParetoK && 1 / _sum > HarmlessShare
            ? Text.Of($"the importance weights have too heavy a tail (Pareto k = {ParetoK:F2})")
        : null;

    /// <summary>
    /// Goes back from the latest round for as long as that lowers the error. Early rounds are unbiased too, but their
    /// weights are wild, or miss a part of the mass altogether and look tame.
    /// </summary>
    public static ImportanceEstimate Of(IReadOnlyList<ImportanceRound> rounds)
    {
        var total = rounds.Sum(round => (long)round.Count);
        ImportanceEstimate? best = null, later = null;
        for (var first = rounds.Count - 1; first >= 0; first--)
        {
            var own = new ImportanceEstimate([rounds[first]]).Mean;
            if (best is not null && own.LogZ < later!.Mean.LogZ && own.Tension(later.Mean) > MaxTension)
            {
                break;
            }

            later = new([.. rounds.Skip(first)]);
            if (later.Count >= MinShareUsed * total && (best is null || later.Mean.Error < best.Mean.Error))
            {
                best = later;
            }
        }

        return best!;
    }

    /// <summary>The weights of the kept draws, relative to the largest.</summary>
    public double[] Weights()
    {
        var weights = new double[Rounds.Sum(round => round.Kept)];
        var n = 0;
        foreach (var round in Rounds)
        {
            foreach (var logWeight in round.LogWeights)
            {
                weights[n++] = Math.Exp(logWeight - LogLargest);
            }
        }

        return weights;
    }

    /// <summary>Some of the kept draws, by their positions among <see cref="Weights"/>.</summary>
    public EvaluatedPoints Pick(IReadOnlyList<int> indexes)
    {
        var size = Model.Dimension;
        var places = new double[indexes.Count * size];
        double[] logPriors = new double[indexes.Count], logLikelihoods = new double[indexes.Count];
        for (var n = 0; n < indexes.Count; n++)
        {
            int round = 0, index = indexes[n];
            for (; index >= Rounds[round].Kept; round++)
            {
                index -= Rounds[round].Kept;
            }

            Rounds[round].Place(index).CopyTo(places.AsSpan(n * size));
            logPriors[n] = Rounds[round].LogPrior(index);
            logLikelihoods[n] = Rounds[round].LogLikelihood(index);
        }

        return new(new(size, places), logPriors, logLikelihoods);
    }
}
