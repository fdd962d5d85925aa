using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Finds a posterior's peaks by climbing from many draws of the reference. A narrow mode has a tiny volume, in which
/// no sampler lands, but a large basin. Climbs go in batches, each of which sees only what earlier batches found, so
/// nothing depends on who makes them. Every method is collective, and every rank keeps the same state.
/// </summary>
internal sealed class PeakSearch
{
    public const string Stage = "searching for peaks";

    /// <summary>The refinement, which weighs what the search finds, is not tried in more.</summary>
    public const int MaxDimensions = 1000;

    /// <summary>The default search ends once it is this sure that no larger basin is unseen.</summary>
    private const double WantedUnseenShare = 1e-3;

    /// <summary>
    /// That takes about 3,000 climbs, which miss a basin of 1/1000 one time in twenty. Where climbs are cheap, this
    /// many are worth making, which miss it one time in a hundred.
    /// </summary>
    public const int SpareClimbs = 4608;

    /// <summary>The first climbs know no peak to stop at, so they are few. Later batches double.</summary>
    private const int FirstBatch = 4;

    /// <summary>The most workers kept busy, and the size of a vectorised model's batch.</summary>
    private const int MaxBatch = 256;

    /// <summary>
    /// With this many peaks, of which a third of the climbs found a new one, peaks are countless.
    /// With twice as many, they are in any case.
    /// </summary>
    private const int ManyPeaks = 64;

    /// <summary>
    /// Bounds the cost of comparing each step with the known maxima. Beyond it, only heavy ones are kept.
    /// </summary>
    private const int MaxMaxima = 512;

    /// <summary>
    /// A new maximum is tested against this many peaks: two, so that it can join the halves of a ridge.
    /// </summary>
    private const int NeighboursTested = 2;

    /// <summary>
    /// Maxima this many widths apart along an axis are measured at once; nearer ones may be the same.
    /// </summary>
    private const double DistinctWidths = 10;

    /// <summary>
    /// A thrifty climb must be on course to come within this many nats of the top, and one for each dimension.
    /// </summary>
    private const double MaxShortfall = 10;

    private readonly RunContext _context;
    private readonly Climbers _climbers;
    private readonly SearchStarts _starts;
    private readonly KnownMaxima _known;

    /// <summary>Climbs that ended at no maximum that is kept, though they may have been on the way to one.</summary>
    private long _unresolved;

    /// <summary>What each climb of the present batch adds to the counts: 1, or 0 for a hop.</summary>
    private int _worth;

    /// <summary>Climbs that were given up as too low.</summary>
    private long _low;

    private long _hops;

    public PeakSearch(RunContext context, Model model)
    {
        _context = context;
        _climbers = new(context, model, context.Streams(StreamPurpose.Search));
        _starts = new(Model, context.Options.SearchFrom);
        _known = new(Model.Space);
    }

    /// <summary>The model in the coordinates of the search.</summary>
    public Model Model => _climbers.Model;

    public IReadOnlyList<LocalMaximum> Maxima => _known.All;

    public FoundPeak[] Peaks { get; private set; } = [];

    /// <summary>The rough mass of all the peaks.</summary>
    public double LogMass { get; private set; } = double.NegativeInfinity;

    public long Climbs { get; private set; }

    public Climbers Climbers => _climbers;

    public SearchStarts Starts => _starts;

    /// <summary>
    /// Whether climbs still find peaks of their own, so that draws alone may not find all that matter.
    /// </summary>
    public bool IsRugged => Peaks.Length > 1 && Singletons >= 2 && 16 * Singletons > Climbs;

    public long Evaluations => _climbers.Evaluations;

    /// <summary>The climbs that a failure of the model ended.</summary>
    public long Failures { get; private set; }

    public string? FirstFailure { get; private set; }

    /// <summary>
    /// Whether a peak has been found that is not just the prior's own, on a plateau of the likelihood.
    /// </summary>
    public bool HasLeftPlateau => _starts.Plateau is { } level && Maxima.Any(maximum => maximum.LogLikelihood > level);

    public bool StartsFromPrior => _starts.IsPrior;

    /// <summary>
    /// A 95% upper bound on the share of starts that lead to a peak not found. That share is expected to equal the
    /// share of climbs that were alone in their peak (Good 1953), whose number is about Poisson.
    /// </summary>
    public double UnseenShare =>
        Math.Min(1, MathNet.Numerics.Distributions.Gamma.InvCDF(Singletons + 1, 1, 0.95) / Climbs);

    public bool IsCountless => Peaks.Length >= (3 * Singletons > Climbs ? ManyPeaks : 2 * ManyPeaks);

    /// <summary>Whether most climbs never reach a top, as in a funnel, so that more would settle nothing.</summary>
    public bool IsFutile => Climbs >= ManyPeaks / 2 && 2 * _unresolved > Climbs;

    private long UsualCost => Climbs + _hops == 0 ? 0 : 1 + (Evaluations / (Climbs + _hops));

    private long Singletons => _unresolved + _low + Peaks.Count(peak => peak.Climbs == 1);

    /// <summary>Climbs until a limit is reached. It may be called again with higher ones.</summary>
    /// <param name="maxClimbs">In all; null to stop when little is unseen.</param>
    /// <param name="maxEvaluations">In all. It is never passed.</param>
    /// <param name="isEnough">Asked between batches.</param>
    /// <param name="aim">The evaluations to stop at, if the last batch may pass them sooner than be cut short.</param>
    public void Extend(long? maxClimbs, long maxEvaluations, Func<bool> isEnough, long aim = long.MaxValue)
    {
        while ((maxClimbs is null ? !(UnseenShare < WantedUnseenShare) : Climbs < maxClimbs) && !isEnough())
        {
            var wanted = Math.Min(Math.Clamp(Climbs, FirstBatch, MaxBatch), (maxClimbs ?? long.MaxValue) - Climbs);
            if (aim == long.MaxValue)
            {
                var climbs = maxClimbs ?? (long)(3 / WantedUnseenShare);
                _context.Progress.ReportStage(
                    Stage, Math.Max((double)Climbs / climbs, (double)Evaluations / maxEvaluations));
            }

            var before = Climbs;
            var isFirst = Climbs == 0 && !_starts.IsPrior;
            var affordable = Evaluations < aim ? Math.Max(FirstBatch, (aim - Evaluations) / Math.Max(1, UsualCost)) : 0;
            _worth = 1;
            RunBatch(
                Math.Min(wanted, affordable),
                maxEvaluations,
                isThrifty: aim < long.MaxValue && IsRugged,
                (task, probe) => _starts.Draw(probe, preferInitial: isFirst && task == 0));
            if (Climbs == before)
            {
                return;
            }
        }
    }

    /// <summary>
    /// A batch of climbs from chosen starts, which count for no basin. Returns how many were finished.
    /// </summary>
    public int ClimbFrom(int count, long maxEvaluations, Func<int, Probe, Move> start)
    {
        var before = _hops;
        _worth = 0;
        RunBatch(count, maxEvaluations, isThrifty: true, start);
        return (int)(_hops - before);
    }

    /// <summary>Whether a point lies in the bulk of a known maximum.</summary>
    public bool Holds(double[] place, double height) => _known.Holder(place, height) >= 0;

    /// <summary>A thrifty batch gives up on climbs that will end far below the heaviest peak.</summary>
    private void RunBatch(long wanted, long maxEvaluations, bool isThrifty, Func<int, Probe, Move> start)
    {
        // A batch may spend thrice the usual cost of its climbs before any is cut short.
        var count = (int)Math.Min(wanted, (maxEvaluations - Evaluations) / Math.Max(1, 3 * UsualCost));
        if (count <= 0)
        {
            return;
        }

        _known.RankAttractors();
        var floor = isThrifty ? Peaks[0].Top.Height - MaxShortfall - Model.Dimension : double.NegativeInfinity;
        var ends = _climbers.Run(count, maxEvaluations, async (task, climb, writer) =>
        {
            var probe = climb.Probe;
            await start(task, probe);
            climb.Floor = floor;
            writer.Write(probe.Last.LogLikelihood);
            var isUseful = _starts.IsUseful(probe);
            await (isUseful ? climb.Run(_known) : Move.Done);
            var end = isUseful ? climb.End
                : probe.IsSpent ? ClimbEnd.Spent
                : probe.Failure is null ? ClimbEnd.Nowhere
                : ClimbEnd.Failed;
            writer.Write((int)end);
            writer.Write(climb.Reached);
            writer.Write(probe.Failure ?? "");
            if (end == ClimbEnd.New)
            {
                LaplaceFit.AlongAxes(climb.Current, climb.Widths).Save(writer);
            }
        });

        List<LocalMaximum> candidates = [];
        Array.ForEach(ends, reader => Record(reader, candidates));
        candidates = [.. candidates.OrderByDescending(candidate => candidate.Height)];
        while (candidates.Count > 0)
        {
            candidates = Measure(candidates, maxEvaluations);
        }

        Peaks = [.. _known.Peaks];
        LogMass = Peaks.Aggregate(double.NegativeInfinity, (sum, peak) => LogSpace.Add(sum, peak.LogMass));
        _starts.Around ??= Peaks.FirstOrDefault()?.Top.Bulk;
    }

    private void Record(BinaryReader reader, List<LocalMaximum> candidates)
    {
        var first = reader.ReadDouble();
        _starts.Note(_worth == 0 ? double.NaN : first);
        var end = (ClimbEnd)reader.ReadInt32();
        var reached = reader.ReadInt32();
        var failure = reader.ReadString();
        Climbs += end == ClimbEnd.Spent ? 0 : _worth;
        _hops += end == ClimbEnd.Spent ? 0 : 1 - _worth;
        switch (end)
        {
            case ClimbEnd.Known:
                _known.CountClimbs(reached, _worth);
                break;
            case ClimbEnd.New:
                candidates.Add(LocalMaximum.Load(reader));
                break;
            case ClimbEnd.Unfinished:
                _unresolved += _worth;
                break;
            case ClimbEnd.Low:
                _low += _worth;
                break;
            case ClimbEnd.Failed:
                Failures += _worth;
                FirstFailure ??= failure;
                break;
        }
    }

    /// <summary>Measures those of some candidates that are surely distinct, and returns the rest.</summary>
    private List<LocalMaximum> Measure(List<LocalMaximum> candidates, long maxEvaluations)
    {
        List<LocalMaximum> distinct = [], waiting = [];
        var heaviest = candidates.Concat(_known.All).Max(maximum => maximum.LogMass);
        foreach (var candidate in candidates.Where(candidate => !TryCount(candidate)))
        {
            if (distinct.Exists(other => IsNear(other, candidate)))
            {
                waiting.Add(candidate);
            }
            else if (!IsNegligible(candidate, heaviest))
            {
                distinct.Add(candidate);
            }
            else if (_known.All.Count < MaxMaxima)
            {
                _known.CountClimbs(_known.Add(candidate), _worth);
            }
            else
            {
                _unresolved += _worth;
            }
        }

        var fits = _climbers.Run(distinct.Count, maxEvaluations, async (task, climb, writer) =>
        {
            var fit = new LaplaceFit(climb);
            await fit.Run(distinct[task]);
            await fit.MeasureRays();
            fit.Result.Save(writer);
        });
        List<(int Maximum, int Neighbour)> pairs = [];
        foreach (var maximum in fits.Select(LocalMaximum.Load).Where(maximum => !TryCount(maximum)))
        {
            var index = _known.Add(maximum);
            _known.CountClimbs(index, _worth);
            pairs.AddRange(_known.Neighbours(index).Take(NeighboursTested).Select(neighbour => (index, neighbour)));
        }

        foreach (var tested in pairs.Chunk(MaxBatch))
        {
            JoinRidges(tested, maxEvaluations);
        }

        return waiting;
    }

    private void JoinRidges((int Maximum, int Neighbour)[] pairs, long maxEvaluations)
    {
        var verdicts = _climbers.Run(pairs.Length, maxEvaluations, async (task, climb, writer) =>
        {
            // From the lower, since a dip shows at once there.
            var (first, second) = (_known.All[pairs[task].Maximum], _known.All[pairs[task].Neighbour]);
            var test = new SaddleTest(climb);
            await (first.Height < second.Height ? test.Run(first, second) : test.Run(second, first));
            writer.Write(test.AreJoined);
        });
        foreach (var ((maximum, neighbour), _) in pairs.Zip(verdicts).Where(pair => pair.Second.ReadBoolean()))
        {
            _known.Join(maximum, neighbour);
        }
    }

    /// <summary>Counts a climb for the known maximum that holds its end, if one does.</summary>
    private bool TryCount(LocalMaximum end)
    {
        var holder = _known.Holder(end.Place, end.Height);
        if (holder >= 0)
        {
            _known.CountClimbs(holder, _worth);
        }

        return holder >= 0;
    }

    private bool IsNear(LocalMaximum first, LocalMaximum second) =>
        first.Shape.Distance(second.Place, Model.Space) < DistinctWidths * DistinctWidths * Model.Dimension;

    /// <summary>
    /// Widths along the axes leave out correlations and tails, which may be worth two nats a dimension.
    /// </summary>
    private bool IsNegligible(LocalMaximum rough, double heaviest) =>
        rough.LogMass + (_known.All.Count < MaxMaxima ? 20 + (2 * Model.Dimension) : 0) < heaviest;
}
