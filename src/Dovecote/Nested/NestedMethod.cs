namespace Dovecote;

/// <summary>dovecote nested.</summary>
internal sealed class NestedMethod()
    : Method<NestedOptions, NestedResult>("nested", "Nested sampling", "the evidence, and draws from every mode.")
{
    /// <summary>Far above real use; refuses a typing slip.</summary>
    private const int MaxRepeats = 10_000;

    public static NestedMethod Instance { get; } = new();

    public static Setting<int?> Live { get; } =
        Setting.Integer("live", "The number of live points.", 2, Limits.LivePoints).Bind(
            Defaults, nameof(Defaults.LivePoints), o => o.LivePoints, (o, n) => o with { LivePoints = n!.Value });

    public static Setting<int?> Repeats { get; } =
        Setting.Integer("repeats", "Slice steps per dimension for each new point.", 1, MaxRepeats).Bind(
            Defaults, nameof(Defaults.Repeats), o => o.Repeats, (o, n) => o with { Repeats = n!.Value });

    public static Setting<long?> MaxEvaluations { get; } = SharedSettings.MaxEvaluations.Bind(
        Defaults, nameof(Defaults.MaxEvaluations), o => o.MaxEvaluations, (o, n) => o with { MaxEvaluations = n }) with
    {
        Help = "Stop before a step that would pass this many evaluations.",
    };

    public override IEnumerable<Setting> Settings =>
        [Live, Repeats, Precision, Batch, TargetError, TargetEss, MaxEvaluations, Search, NoRefine];

    public override IEnumerable<string> Stages =>
        [
        FittedReference.Stage, PriorChains.Stage, NestedRun.DrawingStage, NestedRun.SamplingStage,
        PeakSearch.Stage, Crosscheck.Stage,
    ];

    public override RunOptions Briefest => new NestedOptions { LivePoints = 50 };

    protected override IEnumerable<(string Name, Func<NestedResult, object?> Value)> SummaryFields =>
    [
        ("insertion_p_value", result => result.InsertionPValue),
        ("information", result => result.Information),
        ("ess", result => result.EffectiveSize),
        ("dead_points", result => result.DeadPoints.Count),
        ("impossible_draws", result => result.ImpossibleDraws),
        ("modes", result => result.Modes.Select(mode => mode.ToFields(result.Draws.Names))),
    ];

    private static Setting<double?> Precision { get; } =
        Setting.Share("precision", "Stop when the live points hold less than this share of the evidence.").Bind(
            Defaults, nameof(Defaults.Precision), o => o.Precision, (o, x) => o with { Precision = x!.Value });

    private static Setting<int?> Batch { get; } =
        Setting.Integer(
            "batch",
            "Points replaced at once: the most workers kept busy. [default: a fifth of the live points]",
            1,
            Limits.LivePoints)
        .Bind(Defaults, nameof(Defaults.BatchSize), o => o.BatchSize, (o, n) => o with { BatchSize = n });

    private static Setting<double?> TargetError { get; } = SharedSettings.TargetError.Bind(
        Defaults, nameof(Defaults.TargetError), o => o.TargetError, (o, error) => o with { TargetError = error });

    private static Setting<double?> TargetEss { get; } = SharedSettings.TargetEss.Bind(
        Defaults, nameof(Defaults.TargetEss), o => o.TargetEss, (o, size) => o with { TargetEss = size });

    private static Setting<int?> Search { get; } =
        SharedSettings.Search.Bind(Defaults, nameof(Defaults.Search), o => o.Search, (o, n) => o with { Search = n });

    private static Setting<bool> NoRefine { get; } = SharedSettings.NoRefine.Bind(
        Defaults, nameof(Defaults.Refine), o => !o.Refine, (o, off) => o with { Refine = !off });

    public override (int Count, Setting Setting)? Width(RunOptions options) => (((NestedOptions)options).Batch, Batch);

    protected override NestedResult Sample(Target target, NestedOptions options)
    {
        var identity = new RunIdentity(this)
            .With(Live, options.LivePoints)
            .With(Batch, options.Batch)
            .With(Repeats, options.Repeats)
            .With(Precision, options.Precision);
        return RunContext.Execute(
            target, options, identity, context => new NestedCourse(context, target, options).Finish());
    }

    protected override IEnumerable<(string Label, string Value)> Facts(NestedResult result)
    {
        yield return (
            "information", Text.Of($"{result.Information:F2} nats; effective sample size {result.EffectiveSize:N0}"));
        yield return ("insertion test", Text.Of($"p = {result.InsertionPValue:G2}"));
    }
}
