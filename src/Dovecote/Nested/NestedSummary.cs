namespace Dovecote;

/// <summary>
/// Makes a result from a run's record and its present live points. Rank 0 does the work, and shares the figures.
/// </summary>
internal sealed class NestedSummary(
    RunContext context, Model? model, ConstrainedSampler sampler, NestedRecord record, List<LivePoint> live)
{
    /// <summary>One sound run in a thousand is warned of.</summary>
    private const double MinInsertionPValue = 0.001;

    /// <summary>
    /// Below this the wider error is answer enough; above it, more repeats cost less than more points.
    /// </summary>
    private const double MaxInflation = 2;

    /// <summary>Below this, a mode's mass or a mean rests on the luck of a few families.</summary>
    private const double MinEss = 50;

    private const string Unfinished =
        "The run has not finished, so its log Z is only a lower bound, perhaps by thousands, and its draws are not " +
        "yet from the posterior. Wait for it, or resume it, with a larger budget if it has spent one.";

    private static readonly string[] DeadStatistics = ["log_likelihood__", "birth__", "log_weight__", "log_volume__"];

    private readonly RandomStream _random = context.Streams(StreamPurpose.Resampling);
    private double[] _weights = [];

    /// <summary>Collective.</summary>
    public NestedResult Result(NestedOptions options, bool isFinished)
    {
        var mine = context.Team.IsRoot ? Compute(options, isFinished) : null;
        var figures = context.Team.Broadcast(writer =>
        {
            var (logZ, error) = mine!.SamplerEvidence!.Value;
            writer.WriteArray([logZ, error, mine.Information, mine.EffectiveSize, mine.InsertionPValue]);
        }).ReadArray<double>();
        return mine ?? new()
        {
            SamplerEvidence = new(figures[0], figures[1]),
            Information = figures[2],
            EffectiveSize = figures[3],
            InsertionPValue = figures[4],
            IsLowerBound = !isFinished,
            ImpossibleDraws = record.Impossible,
        };
    }

    /// <summary>
    /// Enough of the weighted positions to fit a mixture, on every rank. Collective, after <see cref="Result"/>.
    /// </summary>
    public WeightedPoints Posterior()
    {
        var shared = context.Team.Broadcast(writer =>
        {
            var (indexes, shares) =
                WeightedPoints.Tally(WeightedPoints.Resample(_weights, MixtureFit.MaxPoints, _random));
            writer.WriteArray<double>(record.Values(indexes, live));
            writer.WriteArray<double>(shares);
        });
        return new(new(sampler.Width, shared.ReadArray<double>()), shared.ReadArray<double>());
    }

    private NestedResult Compute(NestedOptions options, bool isFinished)
    {
        var deaths = record.Deaths(live);
        var quadrature = new Quadrature(deaths, record.Impossible);
        var size = WeightedPoints.EffectiveSize(_weights = quadrature.Weights);
        var picks = WeightedPoints.Resample(_weights, (int)Math.Round(size), _random);
        var dead = DeadPoints(deaths, quadrature, picks);
        var insertions = record.Insertions();
        var pValue = InsertionTest.PValue(insertions);
        var result = new NestedResult
        {
            SamplerEvidence = quadrature.Evidence,
            Information = quadrature.Information,
            EffectiveSize = size,
            InsertionIndexes = insertions,
            InsertionPValue = pValue,
            ImpossibleDraws = record.Impossible,
            DeadPoints = dead,
            Draws = EqualDraws(dead, deaths, picks),
            IsLowerBound = !isFinished,
            Warnings = [.. isFinished ? [] : (string[])[Unfinished], .. Warnings(options, quadrature, pValue)],
        };
        if (isFinished && Goals.LeastEss(result.Parameters) is < MinEss and var ess && 4 * ess < size)
        {
            result.Warn(
                Text.Of($"The draws descend from few live points, and have an effective size of only {ess:F0}. ") +
                $"Raise {options.Spelling.Of(NestedMethod.Live)}.");
        }

        return result;
    }

    private Draws DeadPoints(Death[] deaths, Quadrature quadrature, int[] picks)
    {
        var row = new double[DeadStatistics.Length + sampler.Names.Count];
        var table = Table.ForLookups("dead points", row.Length, deaths.Length);
        var streams = context.Streams(StreamPurpose.SavedDraw);
        var draws = PointWriter.Describe(model, record.Values(live), streams, n => Array.BinarySearch(picks, n) >= 0);
        foreach (var draw in draws)
        {
            var n = table.Count;
            row[0] = deaths[n].Tilt;
            row[1] = deaths[n].Birth;
            row[2] = quadrature.LogWeights[n];
            row[3] = quadrature.LogVolumes[n];
            draw.CopyTo(row.AsMemory(DeadStatistics.Length));
            table.Append(row);
        }

        return new(table, 0, table.Count, DeadStatistics, sampler.Names);
    }

    /// <summary>Shuffled, so that any stretch of the draws is a fair sample.</summary>
    private Draws EqualDraws(Draws dead, Death[] deaths, int[] picks)
    {
        int[] order = [.. picks];
        var table = new Table("draws", 1 + dead.Names.Count, null);
        var row = new double[dead.Table.Width];
        for (var i = 0; i < order.Length; i++)
        {
            var other = i + _random.NextInt(order.Length - i);
            (order[i], order[other]) = (order[other], order[i]);
            dead.Table.Read(order[i], row);
            row[DeadStatistics.Length - 1] = deaths[order[i]].Tilt + deaths[order[i]].LogReference;
            table.Append(row.AsSpan(DeadStatistics.Length - 1));
        }

        var volumes = new VolumeNoise([.. deaths.Select(death => death.Alive)], order);
        return new(table, 0, table.Count, ["lp__"], dead.Names)
        {
            Kinship = new([.. order.Select(n => deaths[n].Family)], volumes.Variance),
        };
    }

    private IEnumerable<string> Warnings(NestedOptions options, Quadrature quadrature, double pValue)
    {
        var live = options.Spelling.Of(NestedMethod.Live);
        var moreRepeats = Text.Of($"Raise {options.Spelling.Of(NestedMethod.Repeats)} above {options.Repeats}");
        if (pValue < MinInsertionPValue)
        {
            yield return Text.Of($"The insertion-index test fails (p = {pValue:G2}): new points are not fair ") +
                $"draws above the threshold, so log Z is biased. {moreRepeats}, or check the sampler.";
        }

        if (sampler.Warning is { } warning)
        {
            yield return warning;
        }

        if (quadrature.Inflation > MaxInflation)
        {
            yield return "New points take after their parents, which widens the error of log Z " +
                Text.Of($"{quadrature.Inflation:F1} times. {moreRepeats}, ") +
                $"or {live} if the posterior has separate modes.";
        }
    }
}
