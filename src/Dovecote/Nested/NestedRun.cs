namespace Dovecote;

/// <summary>
/// The loop of nested sampling: fill the population, kill its lowest batch, and replace it, starting from the
/// survivors. Points die one at a time from a shrinking population, which makes the volumes right for batches and ties
/// alike (Fowlie et al. 2021).
/// </summary>
internal sealed class NestedRun : IResumable
{
    public const string DrawingStage = "drawing live points";

    public const string SamplingStage = "nested sampling";

    /// <summary>
    /// Draws from the reference for each live point, after which chains fill a mostly impossible prior.
    /// </summary>
    private const int MaxDrawsPerPoint = 2000;

    /// <summary>How far the population may grow to measure what lies above a plateau.</summary>
    private const int MaxGrowth = 8;

    /// <summary>No interval of doubles is shorter.</summary>
    private const double MinLogVolumePerDimension = -750;

    private readonly RunContext _context;
    private readonly Model? _model;
    private readonly NestedOptions _options;
    private readonly ConstrainedSampler _sampler;
    private readonly LiveSet _live = new();
    private Stage _stage;
    private long _step;
    private double _threshold = LiveBatch.Prior;
    private double _logVolume;
    private double _logEvidence = double.NegativeInfinity;
    private double _fraction;

    public NestedRun(RunContext context, Target target, NestedOptions options)
    {
        _context = context;
        _model = target as Model;
        _options = options;
        var saved = context.Checkpoints.Saved;
        _sampler = _model is null
            ? new ReplicaConstrainedSampler(context, (ReplicaSource)target, options.Repeats)
            : new SliceConstrainedSampler(context, _model, options, saved);
        Record = new(context, _sampler.Width);
        if (saved is not null)
        {
            _stage = (Stage)saved.ReadInt32();
            _step = saved.ReadInt64();
            Record.Impossible = saved.ReadInt64();
            _threshold = saved.ReadDouble();
            _logVolume = saved.ReadDouble();
            _logEvidence = saved.ReadDouble();
            _live.Load(saved);
        }

        var batches = context.Checkpoints.Keep("batches", writer =>
        {
            Batch!.Save(writer);
            writer.WriteArray<long>([.. Record.BatchStarts]);
        });
        Batch = batches is null ? LiveBatch.First(options.LivePoints) : LiveBatch.Load(batches);
        Record.BatchStarts.AddRange(batches?.ReadArray<long>() ?? []);
    }

    private enum Stage
    {
        Drawing,
        Climbing,
        Done,
    }

    public NestedRecord Record { get; }

    public LiveBatch Batch { get; private set; }

    public List<LivePoint> Live => _live.Points;

    /// <summary>Whether the posterior has been passed. A later batch is sound wherever it stops.</summary>
    public bool IsFinished => _stage == Stage.Done || !Batch.IsFirst;

    private int Population => Batch.Live + _options.Batch;

    private int Dimension => _model?.Dimension ?? 1;

    public NestedSummary Summary() => new(_context, _model, _sampler, Record, _live.Points);

    public RunResult? Snapshot() => _stage == Stage.Drawing ? null : Summary().Result(_options, IsFinished);

    public void Save(BinaryWriter writer)
    {
        _sampler.Save(writer);
        writer.Write((int)_stage);
        writer.Write(_step);
        writer.Write(Record.Impossible);
        writer.Write(_threshold);
        writer.Write(_logVolume);
        writer.Write(_logEvidence);
        _live.Save(writer);
    }

    /// <summary>
    /// Runs the present batch to its end; or returns false, after a checkpoint, if the budget is spent.
    /// </summary>
    public bool Advance(Func<bool> isSpent)
    {
        while (_stage != Stage.Done)
        {
            // A mostly impossible prior takes many draws to fill, and two points are enough to report on.
            if ((_stage == Stage.Climbing || (Batch.IsFirst && _live.Count > 1)) && isSpent())
            {
                _context.Checkpoints.Reach(this, save: true);
                return false;
            }

            var streams = _context.Streams(StreamPurpose.Replacement).SplitAt(_step++);
            if (_stage == Stage.Climbing)
            {
                Climb(streams);
            }
            else if (Batch.Parents is [])
            {
                Draw(streams);
            }
            else
            {
                _live.Insert(
                    Children(Batch.Parents, Math.Min(_options.Batch, Population - _live.Count), streams), streams);
                _stage = _live.Count == Population ? Stage.Climbing : Stage.Drawing;
            }

            ReportProgress();
            _context.Checkpoints.Reach(this, save: _stage == Stage.Done);
        }

        return true;
    }

    public void Begin(LiveBatch batch)
    {
        Record.EndBatch(_live.Points);
        _live.Points.Clear();
        Batch = batch;
        _stage = Stage.Drawing;
        _threshold = batch.From;
        _logVolume = 0;
        _logEvidence = double.NegativeInfinity;
        _fraction = 0;
    }

    private void Draw(RandomStream streams)
    {
        var drawn = new LivePoint[_options.Batch];
        _sampler.Draw(streams.Split(), drawn);
        var possible = new List<LivePoint>();
        Share(drawn);
        foreach (var point in drawn.TakeWhile(_ => _live.Count + possible.Count < Population))
        {
            if (double.IsNegativeInfinity(point.Tilt))
            {
                Record.Impossible++;
                continue;
            }

            point.Family = Batch.FirstFamily + _live.Count + possible.Count;
            possible.Add(point);
        }

        _live.Insert(possible, streams);
        var impossible = Record.Impossible - Batch.EarlierImpossible;
        if (_live.Count == 0 && Batch.IsFirst && impossible >= Limits.StartingAttempts)
        {
            throw Failures.NoStart(Record.Impossible);
        }

        if (_live.Count == Population
            || (_live.Count > 0 && impossible >= (long)MaxDrawsPerPoint * Population))
        {
            _sampler.CheckDraws(_live.Points);
            _stage = Stage.Climbing;
            _logVolume = Quadrature.LogPossibleVolume(_live.Count, impossible);
        }
    }

    private void Climb(RandomStream streams)
    {
        if (_live.Count < Population)
        {
            SampleAbove(Math.Min(_options.Batch, Population - _live.Count), streams);
            return;
        }

        var threshold = _sampler.Ceiling(_live.Points[^(Batch.Live + 1)].Tilt);
        var dying = _live.UpTo(threshold);
        var isBottomless = _logVolume < MinLogVolumePerDimension * (_model?.Dimension ?? 1000);
        if (LogRemaining() < Math.Log(_options.Precision) || isBottomless || _threshold >= Batch.Until)
        {
            Stop(isBottomless);
        }
        else if (_live.Count - dying < Batch.Live / 4.0 && _live.Count < MaxGrowth * Population)
        {
            // So few survivors would measure the volume above this plateau poorly, or miss it altogether.
            SampleAbove(_options.Batch, streams);
        }
        else if (dying == _live.Count)
        {
            KillBelowTopPlateau();
        }
        else
        {
            Kill(dying, threshold);
            SampleAbove(Math.Min(_options.Batch, Population - _live.Count), streams);
        }
    }

    /// <summary>
    /// The batch reaches into the highest plateau. If nothing lies below that either, the run is over.
    /// </summary>
    private void KillBelowTopPlateau()
    {
        var below = _live.Points.FindIndex(point => _sampler.Ceiling(point.Tilt) >= _live.Points[^1].Tilt);
        if (below == 0)
        {
            Stop(HasCollapsed());
            return;
        }

        var threshold = _sampler.Ceiling(_live.Points[below - 1].Tilt);
        Kill(_live.UpTo(threshold), threshold);
    }

    private void Kill(int count, double threshold)
    {
        for (var i = 0; i < count; i++)
        {
            var alive = _live.Count - i;
            _logEvidence = LogSpace.Add(_logEvidence, _live.Points[i].Tilt + _logVolume - Math.Log(alive + 1));
            _logVolume += Quadrature.LogShrinkage(alive);
            Record.AddDeadPoint(_live.Points[i], alive);
        }

        _live.Points.RemoveRange(0, count);
        _threshold = threshold;
    }

    private void SampleAbove(int count, RandomStream streams) =>
        Record.AddInsertions(_live.Insert(Children(_live.Points, count, streams), streams));

    /// <summary>New points above the threshold, each from a chain that starts at one of some others.</summary>
    private LivePoint[] Children(List<LivePoint> others, int count, RandomStream streams)
    {
        var born = new LivePoint[count];
        int[] parents = [.. born.Select(_ => streams.NextInt(others.Count))];
        _sampler.SampleAbove(streams.Split(), others, parents, _threshold, born);
        Share(born);
        for (var slot = 0; slot < count; slot++)
        {
            born[slot].Birth = _threshold;
            born[slot].Family = others[parents[slot]].Family;
        }

        return born;
    }

    /// <summary>Fills in the slots that other ranks own.</summary>
    private void Share(LivePoint[] slots)
    {
        var team = _context.Team;
        for (var slot = team.Rank; _options.StateObserver is { } observer && slot < slots.Length; slot += team.Size)
        {
            observer(_step, slot, Checksum.Add(Checksum.Add(0, [slots[slot].Tilt]), slots[slot].Values));
        }

        var messages =
            team.Size == 1 ? [] : team.Collect(slots.Length, slot => State.Pack(slots[slot].Save), toAll: true);
        for (var slot = 0; slot < messages.Length; slot++)
        {
            slots[slot] = LivePoint.Load(State.Unpack(messages[slot]));
        }
    }

    /// <summary>
    /// Whether the live points share a coordinate to the last bits, so that their tie is one of rounding.
    /// </summary>
    private bool HasCollapsed() =>
        _model is not null && _live.Points[0].Values.Index().Any(first => _live.Points.TrueForAll(
            point => Math.Abs(point.Values[first.Index] - first.Item) <= 1e-300 + (1e-15 * Math.Abs(first.Item))));

    /// <summary>The log of the live points' evidence over the dead points'.</summary>
    private double LogRemaining() => _logVolume + _live.LogMean() - _logEvidence;

    private void Stop(bool atResolution)
    {
        _stage = Stage.Done;
        if (atResolution)
        {
            _context.Warn(
                "The evidence was still growing when the live points reached the limits of floating point. " +
                "Check that the posterior is proper, or narrow the prior around it.");
        }
    }

    private void ReportProgress()
    {
        if (_context.Progress.IsWanted && _stage == Stage.Drawing)
        {
            _context.Progress.Report(DrawingStage, 0);
        }
        else if (_context.Progress.IsWanted && _live.Count > 1)
        {
            // Near a quadratic peak the tilt's slope against log volume falls by e every d/2 nats, and is 1 in the
            // bulk.
            var slope = (_live.Points[_live.Count / 2].Tilt - _live.Points[0].Tilt) / Math.Log(2);
            var toBulk = Dimension / 2.0 * Math.Log(Math.Clamp(slope, 1, 1e30));
            var pastBulk = Math.Min(LogRemaining(), Math.Sqrt(Dimension)) - Math.Log(_options.Precision);
            _fraction = Math.Max(_fraction, -_logVolume / (toBulk + Math.Max(0.1, pastBulk) - _logVolume));
            _context.Progress.Report(SamplingStage, _fraction);
        }
    }
}
