namespace Dovecote;

/// <summary>
/// Searches, tries importance sampling, and has a sampler that works in another way look for what that has missed.
/// Where it does not suit, or has missed something, nested sampling or tempering is run to the goals. Each stage is a
/// whole run of its method, and every choice follows from their results, so a resumed run makes the same ones.
/// </summary>
internal sealed class AutomaticRun(RunContext context, Target target, AutomaticOptions options)
{
    /// <summary>Bounds a run that cannot reach its goals. It is thrice what ten-dimensional rastrigin needs.</summary>
    private const long DefaultBudget = 200_000_000;

    /// <summary>A step of a foreign sampler does the work of about this many evaluations.</summary>
    private const int EvaluationsPerStep = 20;

    /// <summary>
    /// Beside a thorough search, importance sampling is cheap, and a larger sample shows more of the tails.
    /// </summary>
    private const double CheapError = 0.02;

    /// <summary>For each dimension, and four more: 3,000 climbs, at what one costs on a curved posterior.</summary>
    private const long SearchPerDimension = 50_000;

    /// <summary>
    /// A check needs the posterior's outline and not a small error: a tenth of the usual live points.
    /// </summary>
    private const int CheckLivePoints = 50;

    /// <summary>Likewise: 256 draws.</summary>
    private const int CheckRounds = 8;

    /// <summary>From here on, gradient kernels explore faster than nested sampling's slices.</summary>
    private const int GradientDimensions = 20;

    /// <summary>The check's draws that are weighed: enough to measure a share of 5%.</summary>
    private const int DrawsWeighed = 256;

    /// <summary>A few thousand weights leave a hundredth of a sound sample beyond their largest, by chance.</summary>
    private const double MaxUnreached = 0.05;

    /// <summary>A false alarm costs only time, but the error of so small a run is itself rough.</summary>
    private const double MaxTension = 4;

    /// <summary>The components that each stage leaves to the fallback, which may lose a mode that it had.</summary>
    private const int HintsOfAStage = 16;

    /// <summary>A search that leaves more unseen has met countless peaks, and a small check would too.</summary>
    private const double MaxUnseen = 0.05;

    /// <summary>Twice what it can take to look for parts that change places.</summary>
    private const int MinJumpBudget = 20_000;

    private readonly List<RunStage> _stages = [];
    private readonly List<(double Weight, Component Shape)> _hints = [];
    private long _ownEvaluations;

    private long Left => (options.MaxEvaluations ?? (DefaultBudget / (target is Model ? 1 : EvaluationsPerStep)))
        - _ownEvaluations - _stages.Sum(stage => stage.Evaluations)
        - ((_stages.Count + 1) * (context.PreflightEvaluations + 1));

    private string MoreBudget => $"Resume with a larger {options.Spelling.Of(AutomaticMethod.MaxEvaluations)}.";

    public AutomaticResult Finish()
    {
        context.Checkpoints.Freeze();
        if (target is not Model model)
        {
            return Conclude(Temper("the replicas explore themselves, which only tempering can always use"));
        }

        var cheap = (ImportanceResult)Run(
            ImportanceMethod.Instance,
            "importance",
            "it is the cheapest method where it suits",
            new ImportanceOptions
            {
                TargetError = Math.Min(options.TargetError, CheapError),
                TargetEss = options.TargetEss,
                MaxEvaluations = options.MaxEvaluations is null ? null : Left,
                Search = options.Search,
                SearchGrant = SearchPerDimension * (model.Dimension + 4),
            });
        if (cheap.End == ImportanceEnd.Spent)
        {
            return Conclude(cheap);
        }

        Remember(cheap.Coverage.Proposal.Mixture);
        var suits = cheap is { End: ImportanceEnd.Reached, Fault: null };
        var reason = suits
            ? "climbs keep finding new peaks"
            : $"importance sampling does not suit: {cheap.Fault ?? "it is too slow to reach the goals"}";
        if ((!suits || cheap.Search?.UnseenShare > MaxUnseen) && Jump(model, cheap, reason) is { } jumped)
        {
            return jumped;
        }

        if (suits)
        {
            var check = Check(model);
            if (check.Sample is null || (check is TemperingResult { Rounds.Count: < CheckRounds }))
            {
                return Conclude(
                    cheap, $"The budget was spent before a second method could confirm the result. {MoreBudget}");
            }

            if (Objection(model, cheap, check) is not { } objection)
            {
                return Conclude(cheap);
            }

            var (points, weights) = check.Sample.Value;
            Remember(SamplerDraws.FitTo(new(points, weights), context.Streams(StreamPurpose.Refinement)));
            reason = $"the check {objection}";
        }

        return Conclude(Suits(model) == NestedMethod.Instance ? Nest(reason) : Temper(reason));
    }

    private static Method Suits(Model model) =>
        model.Dimension > (model.HasGradient ? GradientDimensions : ImportanceVerdict.ManyDimensions)
            ? TemperingMethod.Instance
            : NestedMethod.Instance;

    /// <summary>A short run that shares nothing with importance sampling: no search, and no mixture.</summary>
    private RunResult Check(Model model) => Run(
        Suits(model),
        "check",
        "an independent check for mass that importance sampling has missed",
        Suits(model) == NestedMethod.Instance
            ? new NestedOptions
            {
                LivePoints = Math.Max(CheckLivePoints, 2 * model.Dimension),
                Search = 0,
                Refine = false,
                MaxEvaluations = Math.Max(1, Left - DrawsWeighed),
            }
            : new TemperingOptions
            {
                Chains = null,
                Rounds = CheckRounds,
                Search = 0,
                Refine = false,
                MaxEvaluations = Math.Max(1, Left - DrawsWeighed),
            });

    /// <summary>
    /// What the check has against importance sampling; null if nothing. A lower log Z is nothing: the check has no
    /// search, and importance sampling can hardly invent mass.
    /// </summary>
    private string? Objection(Model model, ImportanceResult cheap, RunResult check)
    {
        var (points, weights) = check.Sample!.Value;
        var draws = WeightedPoints.Thin(points, weights, DrawsWeighed, context.Streams(StreamPurpose.Resampling));
        var unreached = new PointEvaluator(context, model, DrawsWeighed, survivesFailures: true)
            .Unreached(draws, cheap.Coverage.Proposal, cheap.Coverage.LogLargest);
        return unreached > MaxUnreached ? Text.Of($"has {unreached:0%} of its draws where importance sampling has none")
            : check.Evidence is { } other && cheap.Evidence is { } own && other.LogZ > own.LogZ
                && other.Tension(own) > MaxTension
                ? "has found more mass than importance sampling"
            : null;
    }

    private void Remember(BentMixture? mixture) => _hints.AddRange(
        mixture?.Weights.Zip(mixture.Components).OrderByDescending(part => part.First).Take(HintsOfAStage) ?? []);

    /// <summary>Null unless the model has parts that can change places, and jumps among them reach the goals.</summary>
    private AutomaticResult? Jump(Model model, ImportanceResult cheap, string reason)
    {
        var evaluator = new PointEvaluator(context, model, DrawsWeighed, survivesFailures: true);
        var parts = model.Prior.Kind == ReferenceKind.Exact && Left > MinJumpBudget
            ? Parts.Find(evaluator, cheap.Coverage.Proposal, context.Streams(StreamPurpose.Search))
            : null;
        _ownEvaluations += evaluator.Evaluations;
        if (parts is null)
        {
            return null;
        }

        var result = (JumpResult)Run(
            JumpMethod.Instance,
            "jumps",
            Text.Of($"{reason}, and {parts.Kinds.Max(kind => kind.Count)} parts of the model can change places"),
            new JumpOptions
            {
                Parts = parts,
                Goals = new(options.TargetError, options.TargetEss),
                MaxEvaluations = Left,
                Peaks = [.. _hints.Select(hint => hint.Shape)],
            });
        (result.Search, result.WhyNoSearch) = (cheap.Search, cheap.WhyNoSearch);
        return result.IsHopeless ? null
            : result.Evidence is null ? Conclude(
                cheap, $"The budget was spent before the chains reached the posterior. {MoreBudget}")
            : Conclude(result);
    }

    private RunResult Nest(string reason) => Run(NestedMethod.Instance, "nested", reason, new NestedOptions
    {
        TargetError = options.TargetError,
        TargetEss = options.TargetEss,
        MaxEvaluations = Math.Max(1, Left),
        Search = options.Search,
        Hints = _hints,
    });

    private RunResult Temper(string reason) => Run(TemperingMethod.Instance, "pt", reason, new TemperingOptions
    {
        Chains = null,
        TargetError = options.TargetError,
        TargetEss = options.TargetEss,
        MaxEvaluations = Math.Max(1, Left),
        Search = options.Search,
        Hints = _hints,
    });

    private RunResult Run(Method method, string name, string reason, RunOptions own)
    {
        var result = method.Run(target, own with
        {
            // The check must not start from the draws that the search started from, nor a fallback repeat the check.
            Seed = (long)context.Streams(StreamPurpose.Pilot).SplitAt(_stages.Count).NextUInt64(),
            Threads = options.Threads,
            OnNaN = options.OnNaN,
            Communicator = options.Communicator,
            Store = options.Store is null ? null : new StageStore(context, name, snapshot => Publish(snapshot, reason)),
            CheckpointInterval = options.CheckpointInterval,
            Cancellation = options.Cancellation,
            Progress = options.Progress,
            StateObserver = options.StateObserver,
            TaskObserver = options.TaskObserver,
            Spelling = options.Spelling,
            IsCostly = context.IsCostly,
            IsStage = true,
            SearchFrom = context.WrittenPrior?.Draw,
        });
        _stages.Add(new(result, reason));
        context.Count(
            context.Team.IsRoot ? new() { Evaluations = result.Evaluations, Rejections = result.Rejections } : new());
        return result;
    }

    private void Publish(RunResult snapshot, string reason) =>
        options.Store!.Publish(new AutomaticResult(snapshot, [.. _stages, new(snapshot, reason)])
        {
            Seed = options.Seed,
            Digest = snapshot.Digest,
            Fingerprint = snapshot.Fingerprint,
            Evaluations = _stages.Sum(stage => stage.Evaluations) + snapshot.Evaluations,
            Rejections = snapshot.Rejections,
            WrittenPrior = context.WrittenPrior,
        });

    private AutomaticResult Conclude(RunResult chosen, params string[] warnings) =>
        new(chosen, _stages) { Warnings = [.. chosen.Warnings.Except(context.Warnings), .. warnings] };
}
