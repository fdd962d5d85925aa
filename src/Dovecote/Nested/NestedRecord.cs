namespace Dovecote;

/// <summary>A dead point without its values.</summary>
/// <param name="Tilt">Its log-likelihood.</param>
/// <param name="Birth">The threshold above which it was drawn.</param>
/// <param name="Alive">The live points, itself included, when it died.</param>
/// <param name="Family">Which draw from the reference it descends from.</param>
/// <param name="LogReference">The reference's log density.</param>
internal readonly record struct Death(double Tilt, double Birth, int Alive, int Family, double LogReference);

/// <summary>
/// What a run has left behind it, streamed to tables on rank 0. Batches of live points follow one another in the table,
/// each by rising likelihood, and are merged as they are read.
/// </summary>
internal sealed class NestedRecord(RunContext context, int width)
{
    private const int Header = 5;

    private readonly Table _dead = context.CreateTable("dead", Header + width);
    private readonly Table _insertions = context.CreateTable("insertions", 1);
    private readonly double[] _row = new double[Header + width];

    /// <summary>The draws from the reference that were impossible.</summary>
    public long Impossible { get; set; }

    /// <summary>The rows at which each batch after the first starts. Only rank 0's are right.</summary>
    public List<long> BatchStarts { get; } = [];

    /// <summary>Lets a batch's remaining points die, before another starts.</summary>
    public void EndBatch(List<LivePoint> live)
    {
        foreach (var (i, point) in live.Index())
        {
            AddDeadPoint(point, live.Count - i);
        }

        BatchStarts.Add(_dead.Count);
    }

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

    /// <summary>
    /// Every death so far, and those of the live points as if the run ended now, by rising likelihood.
    /// </summary>
    public Death[] Deaths(List<LivePoint> live)
    {
        var deaths = new Death[_dead.Count + live.Count];
        var count = 0;
        foreach (var row in Rows(live))
        {
            deaths[count++] = DeathIn(row.Span);
        }

        if (BatchStarts.Count > 0)
        {
            // The points alive at a death are those of any batch that were born below it and have not died.
            double[] births = [.. deaths.Select(death => death.Birth).Order()];
            for (int i = 0, born = 0; i < deaths.Length; i++)
            {
                while (born < births.Length && births[born] < deaths[i].Tilt)
                {
                    born++;
                }

                deaths[i] = deaths[i] with { Alive = born - i };
            }
        }

        return deaths;
    }

    /// <summary>The values of the points of <see cref="Deaths"/>. Each is valid until the next is asked for.</summary>
    public IEnumerable<ReadOnlyMemory<double>> Values(List<LivePoint> live) => Rows(live).Select(row => row[Header..]);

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

    private IEnumerable<ReadOnlyMemory<double>> Rows(List<LivePoint> live)
    {
        long[] starts = [0, .. BatchStarts, _dead.Count];
        var alive = live.Select((point, i) => (ReadOnlyMemory<double>)(double[])
            [point.Tilt, point.Birth, live.Count - i, point.Family, point.LogReference, .. point.Values]);
        return Enumerable.Range(0, starts.Length - 1)
            .Select(k => _dead.Rows(starts[k], starts[k + 1] - starts[k]).Concat(k == starts.Length - 2 ? alive : []))
            .Aggregate(Merge);
    }

    private static IEnumerable<ReadOnlyMemory<double>> Merge(
        IEnumerable<ReadOnlyMemory<double>> earlier, IEnumerable<ReadOnlyMemory<double>> later)
    {
        using IEnumerator<ReadOnlyMemory<double>> first = earlier.GetEnumerator(), second = later.GetEnumerator();
        for (bool hasFirst = first.MoveNext(), hasSecond = second.MoveNext(); hasFirst || hasSecond;)
        {
            var takesFirst = !hasSecond || (hasFirst && first.Current.Span[0] <= second.Current.Span[0]);
            yield return takesFirst ? first.Current : second.Current;
            _ = takesFirst ? hasFirst = first.MoveNext() : hasSecond = second.MoveNext();
        }
    }

    private static Death DeathIn(ReadOnlySpan<double> row) => new(row[0], row[1], (int)row[2], (int)row[3], row[4]);
}
