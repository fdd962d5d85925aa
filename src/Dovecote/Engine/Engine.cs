using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Explore, fit, freeze, estimate, check; and round again with whatever the check has found. <see cref="Next"/> chooses
/// each step from the state and the plan alone, so a checkpoint between any two steps can be resumed with the same
/// goals or with others. Every method is collective, and every rank keeps the same state.
/// </summary>
internal sealed partial class Engine
{
    public const string Weighing = "importance sampling";

    /// <summary>Fewer cannot tell a posterior with countless peaks from one with a few.</summary>
    private const int FirstClimbs = 16;

    /// <summary>The default search ends once it is this sure that no larger basin is unseen, after 3,000 climbs.</summary>
    private const double WantedUnseenShare = 1e-3;

    /// <summary>A fit is believed only once it has had this many rounds to find its tails.</summary>
    private const int MinRounds = 3;

    private readonly RunContext _context;
    private readonly Plan _plan;
    private readonly ProposalMixture _broad;
    private readonly Findings? _priorMass;
    private readonly Explorer _explorer;
    private Attempt _attempt;
    private Estimator? _estimator;

    /// <summary>The latest estimate that was finished and has been dropped, until another is finished.</summary>
    private Estimate? _earlier;

    public Engine(RunContext context, Model model, Plan plan, RandomStream streams)
    {
        (_context, _plan, _marginalStreams) = (context, plan, streams.SplitAt(-2));
        _explorer = Explorer.For(model, plan.Explorer, context.Options.Spelling);
        Integrand = new(context, model, streams)
        {
            Width = plan.Width,
            Limit = plan.Limit,

            // Draws then reach places that the user never chose, or that a sampler has done without.
            SurvivesFailures = model.Prior.Kind != ReferenceKind.Exact || plan.Sampler is not null,
        };
        var prior = model.Prior.Kind == ReferenceKind.DensityOnly ? context.Uncounted(() => OfPrior(model, streams.SplitAt(-1))) : null;
        _priorMass = prior?.Active.Findings(Ending.Reached);
        _broad = prior?.Fit ?? BroadReference.Of(Integrand, context.WrittenPrior?.Draw);
        Search = new(Integrand, _broad);
        Learning = new(Integrand, _broad);
        Stages = [new(plan.Particles is not null, false, "it is the cheapest method where it suits")];
    }

    /// <summary>The engine of another's marginal.</summary>
    private Engine(Engine whole, Levels levels)
    {
        (_context, _priorMass, _explorer) = (whole._context, whole._priorMass, whole._explorer);
        Integrand = whole.Integrand.Marginal(levels, whole._marginalStreams);
        _plan = whole._plan with
        {
            Limit = Integrand.Limit,
            SearchShare = whole._plan.Climbs is null ? Plan.ShortSearch : double.PositiveInfinity,
            Anneals = false,
            Start = null,
        };
        _broad = BroadReference.Marginal(whole._broad, Integrand);
        (Search, Learning) = (new(Integrand, _broad), new(Integrand, _broad));
        Stages = [new(false, false, levels.ToString()) { Evaluations = whole.Integrand.Evaluations }];
    }

    /// <summary>The references that are tried in turn. Each has a second try, with what the check has found.</summary>
    private enum Attempt
    {
        Fit,
        FitAgain,
        Parts,
        PartsAgain,
        Prior,
    }

    public Integrand Integrand { get; }

    public PeakSearch Search { get; }

    public Adaptation Learning { get; }

    public List<Stage> Stages { get; private set; }

    /// <summary>The fit to the whole posterior that the estimate is from, if there is one.</summary>
    public ProposalMixture? Fit => IsByLearning ? Learning.Fit : _guide?.Joint;

    /// <summary>The particles of each annealed pass, and whether they start at the prior.</summary>
    public (int Particles, bool IsFromPrior) Annealing => ((_estimator as AnnealingEstimator)?.Particles ?? 0, _attempt == Attempt.Prior);

    private bool IsByLearning => _attempt <= Attempt.FitAgain;

    private Goals Goals => _plan.Goals with
    {
        Error = IsByLearning && _plan.WeightsError < _plan.Goals.Error ? _plan.WeightsError : _plan.Goals.Error,
    };

    /// <summary>The draws of importance sampling that may yet be made.</summary>
    private long DrawsLeft => Math.Min((long)(Integrand.Left / Integrand.DrawCost), _plan.MaxDraws - Learning.RecentDraws - (_estimator?.Estimate?.Count ?? 0));

    private double DrawsNeeded => Learning.Pilot is { IsSound: true } pilot ? WeightEstimator.Needed(pilot, Goals) : double.PositiveInfinity;

    /// <summary>Whether what is left should all go to the estimate.</summary>
    private bool IsShort => DrawsLeft < Math.Max(2 * Learning.RoundSize, Math.Min(_plan.Limit / Integrand.DrawCost, _plan.MaxDraws) / 2);

    private bool HasGivenUp => Learning.Pilot is not { IsSound: true }
        && (Learning.RecentDraws > _plan.Patience
            || (Learning.StalledRounds > 2 * MinRounds && !Learning.IsTempering && Learning.RecentDraws > 3000 * Learning.BestSize));

    private bool WantsLearning => _plan.Estimates && _estimator is null && DrawsLeft > 0 && !HasGivenUp && SearchDoubt != Doubt.TooManyPeaks
        && (Learning.IsTempering || (!IsShort && (Learning.RecentRounds < MinRounds || Learning.RecentDraws < (Learning.HasLongTails ? 2 : 1) * DrawsNeeded * (1 - (Learning.Pilot?.Efficiency ?? 0)))));

    /// <summary>
    /// Peaks join a fit once that is sound, or at the end of the tempering. A narrow posterior would take that many more
    /// rounds than it is given, and the search finds one at once.
    /// </summary>
    private bool TakesSeedsNow => Learning.IsTempering
        ? !Integrand.HasPrior || IsShort || Learning.Rounds >= Math.Min(6 + (Integrand.Dimension / 2), 20)
        : Learning.Coverage is not null || (_witness is null && Learning.RecentRounds == 0);

    private long SearchLeft => Math.Min(Integrand.Left, _plan.SearchLimit - Search.Evaluations);

    /// <summary>The size of the next batch of climbs. The first know no peak to stop at, so batches start small, and double.</summary>
    private int NextClimbs
    {
        get
        {
            var (peaks, cost) = (Search.Peaks, Math.Max(Search.UsualCost, (Integrand.Dimension + 3) * Integrand.DrawCost));
            var first = _plan.Particles is null ? FirstClimbs / 4 : Integrand.Width / 4;
            var wanted = Math.Min(Math.Clamp(Search.Climbs, first, Math.Max(256, Integrand.Width)), SearchLeft / (3 * cost));
            if (_plan.Climbs is { } climbs)
            {
                return (int)Math.Min(wanted, climbs - Search.Climbs);
            }

            var planned = _estimator is null && IsByLearning && double.IsFinite(DrawsNeeded) ? DrawsNeeded * (Integrand.Levels?.Cost ?? 1) : 0;
            var earned = (_plan.SearchShare * (1 + Integrand.Evaluations - Search.Evaluations + planned)) - Search.Evaluations;
            return peaks.UnseenShare < WantedUnseenShare || peaks.IsFutile || peaks.IsCountless ? 0
                : Search.Climbs < FirstClimbs ? (int)wanted
                : Math.Min(wanted, earned / cost) is var count && count >= first ? (int)count : 0;
        }
    }

    private bool WantsHops => _plan.Sampler is null && Search.WantsHops;

    /// <summary>What keeps the learnt fit from giving a trusted estimate, besides its weights.</summary>
    private Doubt SearchDoubt =>
        !IsByLearning ? Doubt.None
        : Search.Peaks.AreTooMany || Learning.IsOverfull ? Doubt.TooManyPeaks
        : WantsHops ? Doubt.Unsettled
        : Doubt.None;

    private bool IsSearched => _plan is not { Climbs: null, Sampler: null } || Search.Climbs >= FirstClimbs;

    public void Keep(Archive archive)
    {
        archive.Keep("integrand", Integrand.Keep);
        KeepLevels(archive);
        archive.Keep("search", Search.Keep);
        archive.Keep("learning", Learning.Keep);
        _attempt = archive.Keep("attempt", _attempt);
        _earlier = archive.Keep("earlier", _earlier, Estimate.Keep);
        Stages = [.. archive.KeepAll("stages", Stages, Stage.Keep)];
        KeepCheck(archive);
        _estimator = archive.Keep("estimator", _estimator, (part, estimator) =>
        {
            (estimator ??= CreateEstimator()).Keep(part);
            return estimator;
        });
    }

    /// <summary>Takes steps until the goals are met or no more can be done, with a chance to checkpoint after each.</summary>
    public Findings Run(Action afterStep) => RunMarginal(afterStep) ?? RunSteps(afterStep);

    private Findings RunSteps(Action afterStep)
    {
        while (true)
        {
            var (stage, step, ending) = Next();
            if (step is null)
            {
                return Findings(ending);
            }

            var before = Integrand.Evaluations;
            var charged = _check is not null && _estimator is not null ? Stages[^1] : Stages.Last(own => !own.IsCheck);
            _context.Progress.ReportStage(stage, Fraction());
            if (Knob.Trace) Console.Error.WriteLine($"{Integrand.Evaluations,9} {_attempt} {step.Method.Name} climbs {Search.Climbs} peaks {Search.Peaks.All.Length} comps {Fit?.Parts.Length} pilot {Learning.Pilot?.Evidence} {Learning.Pilot?.EffectiveSize:F0}/{Learning.Pilot?.Count} k {Learning.Pilot?.ParetoK:F2} est {_estimator?.Estimate?.Evidence} k {_estimator?.Estimate?.ParetoK:F2} ess {_estimator?.LeastEss:F0} due {_estimator?.Due} n {Annealing.Particles} moves {(_check ?? _estimator as AnnealingEstimator)?.Population?.Moves} beta {(_check ?? _estimator as AnnealingEstimator)?.Population?.Beta:G3} wit {_witnessEvidence} t {System.Diagnostics.Stopwatch.GetElapsedTime(Knob.Start).TotalSeconds:F3}");
            var isWithinBudget = step();
            charged.Evaluations += Integrand.Evaluations - before;
            if (!isWithinBudget)
            {
                return Findings(Ending.Spent);
            }

            afterStep();
        }
    }

    /// <summary>What there is to report now.</summary>
    public Findings Findings(Ending ending)
    {
        var latest = _estimator?.Estimate;
        var isEarlier = _earlier is not null && !(latest is { IsSound: true } && (IsSufficient(latest) || latest.Evidence.Error < _earlier.Evidence.Error));
        var estimate = (isEarlier ? _earlier : latest) ?? Learning.Pilot;
        var overrun = estimate is { Sample.Count: > 0 } ? Integrand.Overrun(estimate.Sample) : null;
        var doubt = overrun is not null ? Doubt.Overrun
            : SearchDoubt == Doubt.TooManyPeaks ? SearchDoubt
            : estimate is null ? Doubt.NotReached
            : !estimate.IsSound ? estimate.Doubt
            : !estimate.IsAnnealed && !IsByLearning && _missed <= MaxMissed ? Doubt.TooManyPeaks
            : _missed > MaxMissed ? Doubt.Unreached
            : _priorMass is { Doubt: not Doubt.None } ? Doubt.PriorMass
            : SearchDoubt;
        var findings = new Findings(ending, estimate, doubt)
        {
            IsUnchecked = _estimator is { Due: 0, Growth: <= 1 } && (WantsCheck || !IsSearched),
            Missed = _missed,
            Overrun = overrun,
            Failures = (_estimator as WeightEstimator)?.Failures,
        };
        var (logMass, massError) = _priorMass?.Evidence ?? default;
        return findings with
        {
            Evidence = findings.Evidence is var (logZ, error)
                ? new(logZ - logMass, Vectors.Norm([error, massError, doubt == Doubt.None ? _missed : 0]))
                : null,
        };
    }

    /// <summary>The draws and modes of an estimate that has points. For rank 0.</summary>
    public Resampled Resample(Estimate estimate, int? count = null) => _resampled = _resampled?.Source == estimate && count is null
        ? _resampled
        : new(
            _context,
            Integrand,
            Integrand.Whole.Model.Names,
            estimate,
            Modes(estimate),
            count ?? Resampled.CountFor(estimate.EffectiveSize, _plan.Goals));

    private Resampled? _resampled;

    /// <summary>The modes of an estimate that has points.</summary>
    public ModeGroups Modes(Estimate estimate) => estimate.IsAnnealed || Fit is null
        ? ModeGroups.Of(estimate.Sample.Weighted, Integrand.Space)
        : Learning.Coverage?.Modes ?? new(Fit);

    public static string WhyNoSearch(int? climbs) => climbs == 0 ? "it was turned off" : "the run's size or budget left no room for a climb";

    /// <summary>A failure that ends a climb is survived, but not one that has taken the model's process with it.</summary>
    public void RequireAlive()
    {
        try
        {
            (Search.Failures > 0 ? _context.Watch : null)?.Check();
        }
        catch (ModelFailureException error)
        {
            throw new ModelFailureException(
                $"The model did not recover from a failure in the search for peaks: {Search.FirstFailure}\n" +
                "The search goes where sampling does not. To do without it, resume with " +
                $"{_context.Options.Spelling.Of(SharedSettings.Search, 0)}.",
                error);
        }
    }

    private (string Stage, Func<bool>? Step, Ending Ending) Next()
    {
        var stage = _plan.Particles is null && IsByLearning ? _plan.Stage : Population.Stage;
        (string, Func<bool>?, Ending) Do(string name, Func<bool> step) => (name, step, Ending.Going);
        (string, Func<bool>?, Ending) End(Ending ending) => (stage, null, ending == Ending.GaveUp && Integrand.Left < Integrand.DrawCost ? Ending.Spent : ending);
        if (_check is not null || (_witness is null && (_isGuideDue || (_plan.Particles is not null && Learning.Fit is null))))
        {
            return Do(Population.Stage, Witness);
        }

        if (Learning.Fit is null && (_plan.Sampler?.Draws ?? _plan.Start ?? (IsByLearning ? _witness?.Weighted : null)) is { } start)
        {
            return Do(_plan.Estimates ? stage : PeakSearch.Stage, () => StartFrom(start));
        }

        if (_estimator is { Due: > 0 })
        {
            return Do(stage, Estimate1);
        }

        var hasSeeds = IsByLearning && _plan.Estimates && Search.HasNewMaxima && SearchDoubt != Doubt.TooManyPeaks;
        var climbs = NextClimbs;
        return climbs > 0 && Search.Climbs < FirstClimbs ? Do(PeakSearch.Stage, () => Climb(climbs))
            : hasSeeds && TakesSeedsNow ? Do(stage, Seed)
            : IsByLearning && WantsLearning ? Do(stage, Learn)
            : climbs > 0 ? Do(PeakSearch.Stage, () => Climb(climbs))
            : WantsHops && SearchLeft > FirstClimbs * Math.Max(1, Search.UsualCost) ? Do(PeakSearch.Stage, Hop)
            : hasSeeds ? Do(stage, Seed)
            : !_plan.Estimates ? End(Ending.Reached)
            : _isGuideDue ? Do(stage, FitGuide)
            : IsByLearning && (HasGivenUp || SearchDoubt == Doubt.TooManyPeaks || PrefersParts)
                ? (_plan.Anneals ? Do(stage, TurnToParts) : End(Ending.GaveUp))
            : _estimator is not { Growth: <= 1 }
                ? ((IsByLearning ? DrawsLeft : Integrand.Left) > 0 ? Do(stage, PlanEstimate) : _plan.Sampler is not null && _estimator is not null && WantsCheck ? Do(stage, Judge) : End(Ending.GaveUp))
            : WantsCheck ? Do(_witness is null ? Population.Stage : stage, _witness is null ? Witness : Judge)
            : End(SearchDoubt == Doubt.None && IsSearched ? Ending.Reached : Ending.Spent);
    }

    private bool Climb(int count)
    {
        Search.Climb(count, SearchLeft, Coverage);
        return true;
    }

    private bool Hop()
    {
        Search.Hop(SearchLeft, Coverage);
        return true;
    }

    private bool Seed()
    {
        Search.Merge(Coverage);
        if (Search.TakeSeeds(Coverage) is [var heaviest, ..] seeds)
        {
            // Masses are rough, so the fit starts from their fourth roots.
            var parts = seeds.Select(seed => (Math.Exp((seed.LogMass - heaviest.LogMass) / 4), (Proposal)new Component(seed.Shape, Integrand.Space)));
            var share = Math.Exp(heaviest.LogMass - (Coverage?.LogZ ?? heaviest.LogMass));
            Learning.Seed(new(parts), Math.Clamp(share, MaxMissed, 0.5));
            (_earlier, _estimator) = (share < MaxMissed ? Finished() : null, null);
        }

        return true;
    }

    private bool Learn()
    {
        Learning.Round((int)Math.Min(Learning.RoundSize, DrawsLeft));
        if (Learning.HasFoundNothing && !Search.HasNewMaxima && HasGivenUp)
        {
            throw Failures.NoStart(Learning.RecentDraws);
        }

        Search.Merge(Search.Peaks.All.Length > 1 && !WantsLearning ? Coverage : null);
        return true;
    }

    /// <summary>Whether the latest estimate is finished, and was not left smaller than the earlier one by the budget.</summary>
    private bool IsSufficient(Estimate latest) =>
        _estimator!.Due == 0 && (latest.IsAnnealed || !(latest.Count < _earlier?.Count));

    private Estimate? Finished() => _estimator is { Due: 0, Estimate.IsSound: true } ? _estimator.Estimate : _earlier;

    /// <summary>Freezes the proposal and fixes the size of its estimate; or extends that, or learns from it.</summary>
    private bool PlanEstimate()
    {
        var annealing = _estimator as AnnealingEstimator;
        if (_estimator is null)
        {
            _estimator = CreateEstimator();
        }
        else if (_estimator.IsWorthExtending)
        {
            _estimator.Extend(annealing is null ? DrawsLeft : long.MaxValue);
        }
        else
        {
            var pilot = _estimator.Estimate!;
            (_earlier, _estimator) = (Finished(), null);
            if (annealing is null)
            {
                Learning.Learn(pilot);
                return true;
            }

            _guide = _attempt is Attempt.Parts or Attempt.PartsAgain && pilot.Sample.Count > 0 ? FitGuide(pilot.Sample.Weighted) : _guide;
            _estimator = CreateEstimator(annealing.Larger() ?? annealing.Particles);
        }

        return true;
    }

    private Estimator CreateEstimator(int? particles = null)
    {
        if (IsByLearning && _plan.Particles is null)
        {
            var draws = Math.Max(DrawsNeeded, Math.Max(Learning.RecentDraws / 2, 2 * (_earlier?.Count ?? 0)));
            return new WeightEstimator(Integrand, Reference!, Goals, (long)Math.Min(draws, DrawsLeft));
        }

        return new AnnealingEstimator(() => CreateMover(Guide, isCheck: false), Integrand.NextStream, Goals)
            .Begin(particles ?? _plan.Particles ?? (4 * AnnealingEstimator.LeastLead));
    }

    private bool Estimate1()
    {
        if (!_estimator!.Step())
        {
            return false;
        }

        if (_estimator is { Due: 0, Estimate: { IsSound: true } estimate })
        {
            // A prior that can be drawn from makes a failure an error at once; otherwise a hundredth of the draws do.
            if (_plan.Sampler is null && (_estimator as WeightEstimator)?.Failures is var (count, first) && 100 * count > estimate.Count)
            {
                throw new ModelFailureException(first);
            }

            _estimator.LeastEss = _plan.Goals.Ess is null ? double.NaN : _context.Team.Broadcast(
                writer => writer.Write(Dovecote.Goals.LeastEss(_context, Resample(estimate).Draws, Resample(estimate).Parameters))).ReadDouble();
            (_earlier, _missed, _isJudged) = (IsSufficient(estimate) ? null : _earlier, 0, false);
            Stages.Last(own => !own.IsCheck).Evidence = Findings(Ending.Going).Evidence;
        }

        return true;
    }

    /// <summary>A guess at the share of the work that is done.</summary>
    private double Fraction()
    {
        var climbs = (_plan.Climbs ?? (3 / WantedUnseenShare)) - Search.Climbs;
        var search = NextClimbs > 0 && double.IsInfinity(_plan.SearchShare) ? Math.Min(SearchLeft, climbs * Search.UsualCost) : 0;
        var draws = _estimator is WeightEstimator ? _estimator.Due : Math.Min(DrawsNeeded, 2.0 * Integrand.Evaluations);
        var ahead = search + draws + (_plan.Anneals && !_isJudged ? Integrand.Evaluations / 2 : 0);
        return Integrand.Evaluations / (1 + Integrand.Evaluations + Math.Min(ahead, Integrand.Left));
    }

    /// <summary>The integral of a prior that is known only by its density, which the evidence is divided by.</summary>
    private Engine OfPrior(Model model, RandomStream streams)
    {
        var plan = new Plan(new(Math.Min(_plan.Goals.Error ?? 1, 0.01) / 3, null), Limits.StartingAttempts * 20, _plan.Width)
        {
            Climbs = null,
            SearchLimit = long.MaxValue,
            SearchShare = Plan.ShortSearch,
            Stage = PriorChains.Stage,
        };
        var prior = new Engine(_context, PriorChains.PriorOf(model), plan, streams);
        var phase = _context.Progress.Phase;
        _context.Progress.Phase = (phase.From, phase.From);
        prior.Run(_context.Options.Cancellation.ThrowIfCancellationRequested);
        _context.Progress.Phase = phase;
        return prior;
    }
}
