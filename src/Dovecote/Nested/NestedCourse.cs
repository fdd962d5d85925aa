namespace Dovecote;

/// <summary>
/// A whole run of nested sampling: a batch of live points, the <see cref="Crosscheck"/>, and both again for as long as
/// the goals call for more.
/// </summary>
internal sealed class NestedCourse(RunContext context, Target target, NestedOptions options)
{
    /// <summary>Above what a slice costs with its jumps, so that a step seldom passes the budget.</summary>
    private const int EvaluationsPerSlice = 6;

    private readonly Model? _model = target as Model;
    private readonly NestedRun _run = new(context, target, options);
    private readonly Crosscheck _crosscheck = new(context);
    private readonly Lazy<Draws?> _priorDraws = new(() => PriorSample.Draw(context, target));

    private long StepCost => (long)options.Batch * options.Repeats * ((_model?.Dimension * EvaluationsPerSlice) ?? 1);

    public NestedResult Finish()
    {
        var planner = new BatchPlanner(context, options, _run.Record, canStartAnywhere: _model is not null);
        var (result, isWithinBudget) = RunBatch();
        while (isWithinBudget && planner.Next(result, _run.Batch, _run.Live) is { } batch)
        {
            _run.Begin(batch);
            (result, isWithinBudget) = RunBatch();
        }

        result.IsCutShort |= !isWithinBudget;
        if (_model is { Dimension: var size } && _run.Batch.LiveFromPrior < 2 * size)
        {
            result.Warn(
                Text.Of($"{_run.Batch.LiveFromPrior} live points are too few to outline {size} dimensions. ") +
                Text.Of($"Raise {options.Spelling.Of(NestedMethod.Live)} to {2 * size} or more."));
        }

        var advice = options.MaxEvaluations is null
            ? "More live points would not reach it at a bearable cost."
            : $"Resume with a larger {options.Spelling.Of(NestedMethod.MaxEvaluations)}.";
        result.Warn(
            context.Team.IsRoot && !result.IsLowerBound ? options.Goals.Shortfalls(context, result, advice) : []);
        return result;
    }

    private (NestedResult Result, bool IsWithinBudget) RunBatch()
    {
        context.Progress.Restart(Crosscheck.SamplerShare(target, options.Search, options.Refine));
        var isWithinBudget =
            _run.Advance(() => options.MaxEvaluations is { } limit && context.Totals().Evaluations + StepCost > limit);
        return (Conclude(), isWithinBudget);
    }

    private NestedResult Conclude()
    {
        var summary = _run.Summary();
        var result = summary.Result(options, _run.IsFinished);
        result.PriorDraws = _priorDraws.Value;
        if (_model is null || !_run.IsFinished)
        {
            result.WhyNoSearch = _run.IsFinished ? Crosscheck.OpaqueReplicas : "the evaluation budget is spent";
            return result;
        }

        var output = new SamplerOutput(_model, _model, summary.Posterior())
        {
            Search = options.Search,
            Refines = options.Refine,
            Goals = options.Goals,
            MaxEvaluations = options.MaxEvaluations ?? long.MaxValue,
            OwnOutputs = "The dead points",
        };
        _crosscheck.Run(_run, output, result);
        return result;
    }
}
