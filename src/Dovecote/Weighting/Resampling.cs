namespace Dovecote;

/// <summary>Equally weighted draws and modes from the weighted points of importance sampling. For rank 0.</summary>
internal sealed class Resampling
{
    /// <summary>More would mostly repeat points.</summary>
    public const int MaxDraws = 1 << 17;

    /// <summary>Resampled draws repeat some points, so an effective size takes about this many for each.</summary>
    public const double DrawsPerEss = 2;

    /// <summary>Gives each mode's mass to 0.005 even if the points were in no order.</summary>
    private const int MinPoints = 1 << 13;

    /// <summary>Enough for each mode's mean, where fewer draws are wanted.</summary>
    private const int MinDescribed = 1 << 10;

    private readonly ComponentGroups? _groups;

    /// <param name="context">The run.</param>
    /// <param name="estimate">With at least one weight.</param>
    /// <param name="groups">The modes of the proposal, unless it is the prior.</param>
    /// <param name="count">The draws wanted.</param>
    /// <param name="withPrior">Whether lp__ includes the prior in unbounded coordinates.</param>
    public Resampling(
        RunContext context, ImportanceEstimate estimate, ComponentGroups? groups, int count, bool withPrior)
    {
        var model = estimate.Model;
        var random = context.Streams(StreamPurpose.Modes).SplitAt(-1);
        var weights = estimate.Weights();
        var described = Math.Max(count, MinDescribed);

        // Resampling within modes, in turn, gives each its share of the draws to within one.
        var (sources, shares) =
            WeightedPoints.Tally(WeightedPoints.Resample(weights, Math.Max(MinPoints, 4 * described), random));
        var pool = estimate.Pick(sources);
        _groups = groups;
        var labels = Label(pool.Points);
        int[] byMode = [.. Enumerable.Range(0, sources.Length).OrderBy(n => labels[n])];
        var picks = Array.ConvertAll(
            WeightedPoints.Resample(Array.ConvertAll(byMode, n => shares[n]), described, random), n => byMode[n]);
        for (var i = 0; i < picks.Length; i++)
        {
            var other = i + random.NextInt(picks.Length - i);
            (picks[i], picks[other]) = (picks[other], picks[i]);
        }

        var table = new Table("draws", 1 + model.Names.Count, null);
        var row = new double[table.Width];
        var places = picks.Select(n => (ReadOnlyMemory<double>)pool.Points[n].ToArray());
        foreach (var (n, draw) in picks.Zip(PointWriter.Describe(model, places, random.Split(), _ => true)))
        {
            row[0] = pool.LogLikelihoods[n] + (withPrior ? pool.LogPriors[n] : 0);
            draw.CopyTo(row.AsMemory(1));
            table.Append(row);
        }

        Draws = new(table, 0, count, ["lp__"], model.Names) { Kinship = new(picks[..count]) };
        Modes = Mode.Of(
            model,
            table.Rows(0, described).Select(values => values[1..]),
            Array.ConvertAll(picks, n => labels[n]),
            Space.Filled(described, 1));
        Masses =
            labels.Zip(shares).AggregateBy(pair => pair.First, 0.0, (sum, pair) => sum + pair.Second).ToDictionary();
        Sample = new(pool.Points, shares);
    }

    public Draws Draws { get; }

    public Mode[] Modes { get; }

    /// <summary>The posterior in unbounded coordinates, more finely than the draws have it.</summary>
    public WeightedPoints Sample { get; }

    /// <summary>The mass under each label.</summary>
    public Dictionary<int, double> Masses { get; }

    /// <summary>A number for each point in unbounded coordinates, equal within a mode.</summary>
    public int[] Label(PointSet points) => _groups?.Label(points) ?? new int[points.Count];
}
