namespace Dovecote;

/// <summary>dovecote run.</summary>
internal sealed class AutomaticMethod() : Method<AutomaticOptions, AutomaticResult>(
    "run", "Automatic sampling", "the evidence and draws, by methods that it chooses and checks itself.")
{
    /// <summary>Leaves importance sampling its least, after the first checks of the model.</summary>
    private const int MinBudget = 2 * ImportanceRun.MinBudget;

    public static AutomaticMethod Instance { get; } = new();

    public static Setting<long?> MaxEvaluations { get; } = SharedSettings.MaxEvaluations.Bind(
        Defaults, nameof(Defaults.MaxEvaluations), o => o.MaxEvaluations, (o, n) => o with { MaxEvaluations = n }) with
    {
        Help = "The budget of all the stages together. [default: 2e8]",
    };

    public override IEnumerable<Setting> Settings => [TargetError, TargetEss, MaxEvaluations, Search];

    public override IEnumerable<string> Stages =>
        new Method[] { ImportanceMethod.Instance, JumpMethod.Instance, NestedMethod.Instance, TemperingMethod.Instance }
            .SelectMany(method => method.Stages).Distinct();

    public override (string Step, string Task) Nouns => ("step", "task");

    public override RunOptions Briefest => new AutomaticOptions { TargetError = 0.1, TargetEss = 100, Search = 64 };

    protected override IEnumerable<(string Name, Func<AutomaticResult, object?> Value)> SummaryFields =>
    [
        ("chosen", result => result.ChosenMethod),
        ("stages", result => result.Stages.Select(stage => stage.ToFields())),
        ("modes", result => result.Modes.Select(mode => mode.ToFields(result.Draws.Names))),
    ];

    private static Setting<double?> TargetError { get; } = SharedSettings.TargetError.Bind(
        Defaults, nameof(Defaults.TargetError), o => o.TargetError, (o, x) => o with { TargetError = x!.Value });

    private static Setting<double?> TargetEss { get; } = SharedSettings.TargetEss.Bind(
        Defaults, nameof(Defaults.TargetEss), o => o.TargetEss, (o, size) => o with { TargetEss = size!.Value });

    private static Setting<int?> Search { get; } =
        SharedSettings.Search.Bind(Defaults, nameof(Defaults.Search), o => o.Search, (o, n) => o with { Search = n });

    protected override AutomaticResult Sample(Target target, AutomaticOptions options)
    {
        InvalidInputException.ThrowUnless(
            !(options.MaxEvaluations < MinBudget),
            Text.Of($"{options.Spelling.Of(MaxEvaluations)} must be at least {MinBudget}."));
        return RunContext.Execute(
            target,
            options,
            new(this),
            context => new AutomaticRun(context, target, options).Finish(),
            replays: target is Model);
    }

    protected override IEnumerable<(string Label, string Value)> Facts(AutomaticResult result) =>
        result.Stages.Select(stage => (
            stage.Method,
            (stage.Evidence?.ToString() ?? "no estimate") +
            Text.Of($" in {stage.Evaluations:N0} evaluations; {stage.Reason}")));
}
