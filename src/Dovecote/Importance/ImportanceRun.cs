namespace Dovecote;

/// <summary>
/// Moves a proposal from the prior to the posterior by tempering, adds the search's peaks, and draws until the goals
/// are met. The goals decide only where it stops, so a resumed run repeats it from the journal and then goes on.
/// </summary>
internal sealed class ImportanceRun : IResumable
{
    public const string Stage = "importance sampling";

    public const int MinBudget = 100;

    /// <summary>Kept back from the budget for the checks against drift, whose times double.</summary>
    private const int Reserve = 12;

    /// <summary>Evaluations are dear, so the proposal is fitted often.</summary>
    private const double Growth = 0.2;

    /// <summary>Even unsound weights give this many draws, to look at.</summary>
    private const int MinDraws = 100;

    /// <summary>
    /// The share of the progress line for a search that comes first, which is usually the longer stage.
    /// </summary>
    private const double SearchProgress = 0.7;

    /// <summary>Where draws are not the prior's, a model may fail far out. At more of them, it is broken.</summary>
    private const double MaxFailing = 0.01;

    private readonly RunContext _context;
    private readonly Model _model;
    private readonly ImportanceOptions _options;
    private readonly PointEvaluator _evaluator;

    private readonly PriorMass? _priorMass;
    private readonly long _limit;

    private long _steps;

    public ImportanceRun(RunContext context, Model model, ImportanceOptions options)
    {
        _context = context;
        _model = model;
        _options = options;
        _limit = (options.MaxEvaluations ?? long.MaxValue) - context.PreflightEvaluations - Reserve;
        var random = context.Streams(StreamPurpose.Importance);
        IsTempering = model.Prior.Kind == ReferenceKind.Exact;
        _evaluator = new(context, model, options.BatchSize, survivesFailures: !IsTempering);
        Sampler = new(_evaluator, new(new(context, model, random.Split())), random.Split(), minRound: 0, Growth);
        Scout = options.Search == 0 || model.Dimension > PeakSearch.MaxDimensions
            ? null
            : new(new(context, model), Sampler, options.Search, options.SearchGrant);
        _priorMass = model.Prior.Kind != ReferenceKind.DensityOnly ? null
            : context.Uncounted(
                () => PriorMass.Of(context, PriorChains.Warm(context, model), random, Refiner.Budget(0)));
    }

    public AdaptiveSampler Sampler { get; }

    public Scout? Scout { get; }

    /// <summary>Whether the proposal is still on its way from the prior.</summary>
    public bool IsTempering { get; private set; }

    public int Dimension => _model.Dimension;

    /// <summary>The evaluations that may yet be made.</summary>
    public long Left => _limit - Sampler.Spent - Searched;

    /// <summary>
    /// Tempering finds broad mass that has no peak, as around a core. A narrow posterior would take it many more rounds
    /// than this, and the search finds that at once.
    /// </summary>
    private int MaxTemperingRounds => 6 + (_model.Dimension / 2);

    /// <summary>Where the search's next batch is cut short, however costly its climbs prove.</summary>
    private long SearchLimit =>
        Math.Min(_limit / (_options.Search is null && _options.SearchGrant == 0 ? 3 : 1),
            Searched + Math.Max(ImportanceStopping.Patience(Dimension) / 2, Searched));

    private long Searched => Scout?.Search.Evaluations ?? 0;

    public ImportanceResult Finish()
    {
        Begin();
        var stopping = new ImportanceStopping(_context, _options, this);
        _context.Progress.Phase = (Searched > 0 ? _context.Progress.Phase.To : 0, 1);
        var end = ImportanceEnd.Going;
        while (end == ImportanceEnd.Going)
        {
            var kept = Sampler.IsBetweenRounds ? 0 : Sampler.Latest.Kept;
            Sampler.Step(_limit - Searched);
            Observe(kept);
            if (_evaluator.Failures > MaxFailing * _evaluator.Evaluations && _evaluator.Evaluations > 10 / MaxFailing)
            {
                throw new ModelFailureException(_evaluator.FirstFailure!);
            }

            if (Sampler.IsBetweenRounds)
            {
                Consult();
            }

            end = stopping.Judge();

            // The search and the checks of the tails may outlast the goals, so the line never quite fills.
            _context.Progress.ReportStage(
                Stage, 0.95 * Math.Max(Math.Min(1, stopping.Fraction), 1 - ((double)Left / _limit)));
            _context.Checkpoints.Reach(this, save: end != ImportanceEnd.Going);
        }

        _context.StopClock();
        return end == ImportanceEnd.GaveUp && _evaluator.Possible == 0
            ? throw new ModelFailureException(
                "No starting point: the model was impossible (-inf, NaN or a stand-in such as -1e300) at all " +
                Text.Of($"{Sampler.Draws} points tried. Check the model and its data, or narrow the prior."))
            : Result(end);
    }

    public void Save(BinaryWriter writer)
    {
    }

    public RunResult? Snapshot() => IsTempering || Sampler.RoundsCounted == 0 ? null : Result(ImportanceEnd.Going);

    /// <summary>Divides an integral by the prior's own mass, where that is not 1 and is known.</summary>
    public Evidence Normalise(Evidence integral) => _priorMass?.Normalise(integral) ?? integral;

    /// <summary>For rank 0.</summary>
    public Resampling Resample(ImportanceEstimate estimate)
    {
        var most = Math.Max(Resampling.MaxDraws, Resampling.DrawsPerEss * _options.TargetEss);
        var count = (int)Math.Clamp(estimate.EffectiveSize, MinDraws, most);
        return new(_context, estimate, Sampler.Groups(estimate), count, withPrior: _model.Space.IsUnbounded);
    }

    private void Begin()
    {
        _context.Progress.Phase = (0, _options.Search is null && _options.SearchGrant == 0 ? 0 : SearchProgress);

        // Climbs that were asked for leave the sampler at least half of a limit.
        Scout?.Begin(_options.Search is null && _options.SearchGrant == 0 ? SearchLimit : _limit / 2);
        if (IsTempering)
        {
            Sampler.StartTempering();
            return;
        }

        // Where no peak has any mass, as in a funnel, the fit must start from the prior or from the usual scale.
        var size = _model.Dimension;
        double[] centre = new double[size];
        _evaluator.Model.TryGetInitial(centre);
        var unit = new Component(new Elliptical(centre, Space.Filled(size, 1), null, MixtureDensity.Degrees(size)));
        Sampler.Seed(_priorMass is { Fit: var fit } ? [.. fit.Weights.Zip(fit.Components)] : [(1, unit)], 1);
        Scout?.HandOver(null);
    }

    private void Consult()
    {
        Scout?.KeepUp(Math.Min(SearchLimit, _limit - Sampler.Spent - _options.BatchSize));
        if (!IsTempering)
        {
            Scout?.HandOver(Sampler.Estimate().Mean.LogZ is var logZ && double.IsFinite(logZ) ? logZ : null);
        }
        else if (Sampler.Beta == 1 || (Sampler.Rounds >= MaxTemperingRounds && Scout?.Search.Peaks.Length > 0)
            || (Scout?.Search.Peaks.Length > 0 && 2 * (Sampler.Spent + Searched) > _limit))
        {
            IsTempering = false;
            Sampler.Seed([], 0);
            Scout?.HandOver(null);
        }
    }

    /// <summary>Shows a step's values to a check of invariance.</summary>
    private void Observe(int keptBefore)
    {
        _steps++;
        for (var n = keptBefore; _options.StateObserver is { } observer && n < Sampler.Latest.Kept; n++)
        {
            observer(_steps, n, Checksum.Add(0, [Sampler.Latest.LogLikelihood(n)]));
        }
    }

    private ImportanceResult Result(ImportanceEnd end)
    {
        var estimate = Sampler.LatestEstimate();
        var hasPoints = _context.Team.IsRoot && estimate.EffectiveSize > 0;
        var resampled = hasPoints ? Resample(estimate) : null;
        var verdict =
            new ImportanceVerdict(_options, end, estimate, IsTempering, Scout?.IsUnsettled == true, _priorMass);
        var result = new ImportanceResult
        {
            SamplerEvidence = verdict.Evidence,
            EffectiveSize = estimate.EffectiveSize,
            ParetoK = estimate.ParetoK,
            Rounds = Sampler.Rounds,
            Components = Sampler.Fit.Count,
            End = end,
            Fault = verdict.Fault,
            Coverage = (Sampler.Latest.Proposal, estimate.LogLargest),
            Draws = resampled?.Draws ?? Draws.Empty,
            Modes = resampled?.Modes ?? [],
            WeightedPoints = hasPoints ? WeightedTable.Of(_context, estimate) : Draws.Empty,
            Search = Scout?.Search is { Climbs: > 0 } search ? search.Summarise(_context) : null,
            WhyNoSearch = _options.Search == 0
                ? "it was turned off"
                : "the run's size or budget left no room for a climb",
            Warnings = [.. verdict.Warnings, .. _evaluator.Warnings],
        };
        if (end != ImportanceEnd.Going)
        {
            result.PriorDraws = PriorSample.Draw(_context, _model);
            result.Warn(resampled is null ? [] : PriorTail.Warnings(_model, resampled.Sample));
        }

        return result;
    }
}
