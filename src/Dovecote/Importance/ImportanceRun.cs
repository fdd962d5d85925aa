namespace Dovecote;

/// <summary>
/// Moves a proposal from the prior to the posterior by tempering, adds the search's peaks, and draws until the goals are
/// met. The goals decide only where it stops, so a resumed run repeats it from the journal and then goes on.
/// </summary>
internal sealed class ImportanceRun : IResumable
{
    public const string Stage = "importance sampling";

    public const int MinBudget = 100;

    /// <summary>Kept back from the budget for the checks against drift, whose times double.</summary>
    private const int Reserve = 12;

    /// <summary>Evaluations are dear, so the proposal is fitted often.</summary>
    private const double Growth = 0.2;

    /// <summary>Two fits to the posterior itself, each followed by a look along its tails.</summary>
    private const int MinRounds = 3;

    /// <summary>Bounds the draws that are held at 512 MB.</summary>
    private const int MaxValues = 1 << 26;

    /// <summary>Where draws are not the prior's, a model may fail far out. At more of them, it is broken.</summary>
    private const double MaxFailing = 0.01;

    private readonly RunContext _context;
    private readonly Model _model;
    private readonly ImportanceOptions _options;
    private readonly PointEvaluator _evaluator;
    private readonly AdaptiveSampler _sampler;
    private readonly Scout? _scout;
    private readonly PriorMass? _priorMass;
    private readonly long _limit;

    /// <summary>The draws at which the parameters' effective sizes are next worth computing.</summary>
    private long _nextLook;
    private bool _isTempering;
    private long _steps;

    public ImportanceRun(RunContext context, Model model, ImportanceOptions options)
    {
        _context = context;
        _model = model;
        _options = options;
        _limit = (options.MaxEvaluations ?? long.MaxValue) - context.PreflightEvaluations - Reserve;
        var random = context.Streams(StreamPurpose.Importance);
        _isTempering = model.Prior.Kind == ReferenceKind.Exact;
        _evaluator = new(context, model, options.BatchSize, survivesFailures: !_isTempering);
        _sampler = new(_evaluator, new(new(context, model, random.Split())), random.Split(), minRound: 0, Growth);
        _scout = options.Search == 0 || model.Dimension > PeakSearch.MaxDimensions
            ? null
            : new(new(context, model), _sampler, options.Search);
        _priorMass = model.Prior.Kind != ReferenceKind.DensityOnly ? null
            : context.Uncounted(() => PriorMass.Of(context, PriorChains.Warm(context, model), random, Refiner.Budget(0)));
    }

    /// <summary>
    /// Tempering finds broad mass that has no peak, as around a core. A narrow posterior would take it many more rounds
    /// than this, and the search finds that at once.
    /// </summary>
    private int MaxTemperingRounds => 6 + (_model.Dimension / 2);

    /// <summary>A proposal that is still unsound after this many evaluations, a few hundred rounds' worth, stays so.</summary>
    private long Patience => 100_000 + (5000L * _model.Dimension);

    /// <summary>Where the search's next batch is cut short, however costly its climbs prove.</summary>
    private long SearchLimit =>
        Math.Min(_limit / (_options.Search is null ? 3 : 1), Searched + Math.Max(Patience / 2, Searched));

    private long Searched => _scout?.Search.Evaluations ?? 0;

    public ImportanceResult Finish()
    {
        Begin();
        var end = ImportanceEnd.Going;
        while (end == ImportanceEnd.Going)
        {
            _sampler.Step(_limit - Searched);
            if (_evaluator.Failures > MaxFailing * _evaluator.Evaluations && _evaluator.Evaluations > 10 / MaxFailing)
            {
                throw new ModelFailureException(_evaluator.FirstFailure!);
            }

            if (_sampler.IsBetweenRounds)
            {
                Consult();
            }

            _options.StateObserver?.Invoke(++_steps, 0, Checksum.Add(0, [_sampler.Spent, _sampler.Latest.LogLargest]));
            end = Judge();
            _context.Checkpoints.Reach(this, save: end != ImportanceEnd.Going);
        }

        _context.StopClock();
        return Result(end);
    }

    public void Save(BinaryWriter writer)
    {
    }

    public RunResult? Snapshot() => _isTempering || _sampler.RoundsCounted == 0 ? null : Result(ImportanceEnd.Going);

    private void Begin()
    {
        // Climbs that were asked for leave the sampler at least half of a limit.
        _scout?.Begin(_options.Search is null ? SearchLimit : _limit / 2);
        if (_isTempering)
        {
            _sampler.StartTempering();
            return;
        }

        // Where no peak has any mass, as in a funnel, the fit must start from the prior or from the usual scale.
        var size = _model.Dimension;
        double[] centre = new double[size];
        _evaluator.Model.TryGetInitial(centre);
        var unit = new Component(new Elliptical(centre, Space.Filled(size, 1), null, MixtureDensity.Degrees(size)));
        _sampler.Seed(_priorMass is { Fit: var fit } ? [.. fit.Weights.Zip(fit.Components)] : [(1, unit)], 1);
        _scout?.HandOver(null);
    }

    private void Consult()
    {
        _scout?.KeepUp(Math.Min(SearchLimit, _limit - _sampler.Spent - _options.BatchSize));
        if (!_isTempering)
        {
            _scout?.HandOver(_sampler.Estimate().Mean.LogZ is var logZ && double.IsFinite(logZ) ? logZ : null);
        }
        else if (_sampler.Beta == 1 || (_sampler.Rounds >= MaxTemperingRounds && _scout?.Search.Peaks.Length > 0)
            || (_scout?.Search.Peaks.Length > 0 && 2 * (_sampler.Spent + Searched) > _limit))
        {
            _isTempering = false;
            _sampler.Seed([], 0);
            _scout?.HandOver(null);
        }
    }

    private ImportanceEnd Judge()
    {
        var isSpent = _sampler.Spent + Searched >= _limit;
        var spent = Math.Max(_sampler.Draws, _sampler.Spent);
        var estimate = _sampler.RoundsCounted == 0 ? null : _sampler.Estimate();
        var error = _isTempering ? null : Normalise(estimate?.Mean)?.Error;
        var needed = Math.Max(Math.Pow((error / _options.TargetError) ?? 3, 2), _options.TargetEss / (estimate?.EffectiveSize ?? 1));
        _context.ReportStage(Stage, Math.Min(0.99, Math.Max(1 / needed, (_sampler.Spent + Searched) / (double)_limit)));
        if (!_isTempering && estimate is not null && _scout?.HasTooManyPeaks(estimate.Mean.LogZ) == true)
        {
            return ImportanceEnd.TooManyPeaks;
        }

        if (needed <= 1 && !_isTempering && _sampler.RoundsCounted >= MinRounds && _scout is not ({ IsUnsettled: true } or { IsInDebt: true }) && MeetsGoals(estimate!))
        {
            return ImportanceEnd.Reached;
        }

        // Sound weights may go on for as long as the goals need, within reason.
        var isHopeless = spent > Patience && _options.MaxEvaluations is null
            && (_isTempering || spent > MaxPatiences * Patience * Math.Max(1, Effort)
                || (estimate is not null && _sampler.RoundsCounted >= MinRounds && estimate.Fault is not null));
        return isSpent ? ImportanceEnd.Spent
            : isHopeless || _sampler.Draws * (_model.Dimension + 3) > MaxValues || _priorMass?.Fault is not null && needed <= 1 ? ImportanceEnd.GaveUp
            : ImportanceEnd.Going;
    }

    /// <summary>Sound weights that need more than this many times the patience are slower than nested sampling.</summary>
    private const int MaxPatiences = 10;

    /// <summary>How many times more draws the goals need than the default ones.</summary>
    private double Effort => Math.Max(Math.Pow(0.01 / _options.TargetError, 2), _options.TargetEss / 10_000);

    private Evidence? Normalise(Evidence? integral) => _priorMass is { Fault: null } ? _priorMass.Normalise(integral) : integral;

    private bool MeetsGoals(ImportanceEstimate estimate)
    {
        if (_sampler.Draws < _nextLook || estimate.Fault is not null || Normalise(estimate.Evidence)?.Error > _options.TargetError)
        {
            return false;
        }

        _nextLook = _sampler.Draws + (_sampler.Draws / 10);
        return _context.Team.Broadcast(writer => writer.Write(
            !DrawSummary.Of(Resample(estimate).Draws).Values.Any(summary => summary.Ess < _options.TargetEss))).ReadBoolean();
    }

    private Resampling Resample(ImportanceEstimate estimate) => new(
        _context,
        estimate,
        _sampler.Groups(estimate),
        (int)Math.Clamp(estimate.EffectiveSize, 100, Math.Max(Resampling.MaxDraws, 2 * _options.TargetEss)),
        withPrior: _model.Space.IsUnbounded);

    private ImportanceResult Result(ImportanceEnd end)
    {
        var estimate = _sampler.LatestEstimate();
        var hasPoints = _context.Team.IsRoot && estimate.EffectiveSize > 0;
        var resampled = hasPoints ? Resample(estimate) : null;
        var verdict = new ImportanceVerdict(_options, end, estimate, _isTempering, _scout?.IsUnsettled == true, _priorMass);
        var result = new ImportanceResult
        {
            SamplerEvidence = verdict.Evidence,
            EffectiveSize = estimate.EffectiveSize,
            ParetoK = estimate.ParetoK,
            Rounds = _sampler.Rounds,
            Components = _sampler.Fit.Count,
            Draws = resampled?.Draws ?? Draws.Empty,
            Modes = resampled?.Modes ?? [],
            WeightedPoints = hasPoints ? WeightedTable.Of(_context, estimate) : Draws.Empty,
            Search = _scout?.Search is { Climbs: > 0 } search ? search.Summarise(_context) : null,
            WhyNoSearch = _options.Search == 0 ? "it was turned off" : "the run's size or budget left no room for a climb",
            Warnings = [.. verdict.Warnings, .. _evaluator.Warnings],
        };
        if (end != ImportanceEnd.Going)
        {
            result.PriorDraws = PriorSample.Draw(_context, _model);
            result.Warnings = [.. result.Warnings, .. resampled is null ? [] : PriorTail.Warnings(_model, resampled.Sample)];
        }

        return result;
    }
}
