namespace Dovecote;

/// <summary>A dead point without its values.</summary>
/// <param name="Tilt">Its log-likelihood.</param>
/// <param name="Birth">The threshold above which it was drawn.</param>
/// <param name="Alive">The live points, itself included, when it died.</param>
/// <param name="Family">Which draw from the reference it descends from.</param>
/// <param name="LogReference">The reference's log density.</param>
internal readonly record struct Death(double Tilt, double Birth, int Alive, int Family, double LogReference);

/// <summary>What a run has left behind it, streamed to tables on rank 0.</summary>
internal sealed class NestedRecord(RunContext context, int width)
{
    private const int Header = 5;

    private readonly Table _dead = context.CreateTable("dead", Header + width);
    private readonly Table _insertions = context.CreateTable("insertions", 1);
    private readonly double[] _row = new double[Header + width];

    /// <summary>The draws from the reference that were impossible.</summary>
    public long Impossible { get; set; }

    public void AddDeadPoint(LivePoint point, int alive)
    {
        if (context.Team.IsRoot)
        {
            _row[0] = point.Tilt;
            _row[1] = point.Birth;
            _row[2] = alive;
            _row[3] = point.Family;
            _row[4] = point.LogReference;
            point.Values.CopyTo(_row, Header);
            _dead.Append(_row);
        }
    }

    public void AddInsertions(double[] ranks)
    {
        for (var i = 0; context.Team.IsRoot && i < ranks.Length; i++)
        {
            _insertions.Append(ranks.AsSpan(i, 1));
        }
    }

    public double[] Insertions()
    {
        var ranks = new double[_insertions.Count];
        _insertions.Read(0, ranks);
        return ranks;
    }

    /// <summary>Every death so far, and then those of the live points, as if the run ended now.</summary>
    public Death[] Deaths(List<LivePoint> live) =>
    [
        .. _dead.Rows(0, _dead.Count).Select(row => DeathIn(row.Span)),
        .. live.Select(
            (point, i) => new Death(point.Tilt, point.Birth, live.Count - i, point.Family, point.LogReference)),
    ];

    /// <summary>The values of the points of <see cref="Deaths"/>. Each is valid until the next is asked for.</summary>
    public IEnumerable<ReadOnlyMemory<double>> Values(List<LivePoint> live)
    {
        foreach (var row in _dead.Rows(0, _dead.Count))
        {
            yield return row[Header..];
        }

        foreach (var point in live)
        {
            yield return point.Values;
        }
    }

    /// <summary>The values of some of those points, end to end.</summary>
    public double[] Values(int[] rising, List<LivePoint> live)
    {
        var values = new double[rising.Length * width];
        var n = 0;
        var taken = 0;
        foreach (var point in Values(live))
        {
            if (taken < rising.Length && rising[taken] == n++)
            {
                point.Span.CopyTo(values.AsSpan(taken++ * width));
            }
        }

        return values;
    }

    private static Death DeathIn(ReadOnlySpan<double> row) => new(row[0], row[1], (int)row[2], (int)row[3], row[4]);
}
