using Dovecote.Explorers;

namespace Dovecote;

/// <summary>dovecote mcmc.</summary>
internal sealed class McmcMethod() : Method<McmcOptions, McmcResult>(
    "mcmc", "Markov chain Monte Carlo", "draws from a few chains or thousands, but no evidence.")
{
    /// <summary>Far above real use, and low enough that draws times thinning fits a long.</summary>
    private const long MaxDraws = 1_000_000_000_000;

    public static McmcMethod Instance { get; } = new();

    public static Setting<int?> Chains { get; } =
        Setting.Integer("chains", "The number of chains.", 1, Limits.Chains).Bind(
            Defaults, nameof(Defaults.Chains), o => o.Chains, (o, n) => o with { Chains = n!.Value });

    public static Setting<int?> Warmup { get; } =
        Setting.Integer("warmup", "Steps of each chain that tune the explorer.", 0).Bind(
            Defaults, nameof(Defaults.Warmup), o => o.Warmup, (o, n) => o with { Warmup = n!.Value });

    public static Setting<long?> Draws { get; } =
        Setting.Long("draws", "Draws kept from each chain.", 1, MaxDraws).Bind(
            Defaults, nameof(Defaults.Draws), o => o.Draws, (o, n) => o with { Draws = n!.Value }) with
        {
            MayChangeOnResume = true,
        };

    public override IEnumerable<Setting> Settings => [Chains, Warmup, Draws, TargetEss, Thin, Kernel];

    public override IEnumerable<string> Stages => [McmcRun.WarmupStage, McmcRun.SamplingStage];

    public override bool EstimatesEvidence => false;

    public override (string Step, string Task) Nouns => ("step", "chain");

    public override RunOptions Briefest => new McmcOptions { Warmup = 100, Draws = 100 };

    protected override IEnumerable<(string Name, Func<McmcResult, object?> Value)> SummaryFields =>
    [
        ("chains", result => result.Draws.Chains),
        ("acceptance", result => result.Acceptance),
        ("step_size", result => result.StepSize),
        ("divergences", result => result.Divergences),
        ("saturations", result => result.Saturations),
    ];

    private static Setting<double?> TargetEss { get; } = SharedSettings.TargetEss.Bind(
        Defaults, nameof(Defaults.TargetEss), o => o.TargetEss, (o, size) => o with { TargetEss = size });

    private static Setting<int?> Thin { get; } =
        Setting.Integer("thin", "Steps for each draw kept.", 1, Limits.StepsBetweenRecords).Bind(
            Defaults, nameof(Defaults.Thin), o => o.Thin, (o, n) => o with { Thin = n!.Value });

    private static Setting<Explorer?> Kernel { get; } = Explorer.Setting.Bind(
        Defaults, nameof(Defaults.Explorer), o => o.Explorer, (o, explorer) => o with { Explorer = explorer });

    public override (int Count, Setting Setting)? Width(RunOptions options) => (((McmcOptions)options).Chains, Chains);

    protected override McmcResult Sample(Target target, McmcOptions options)
    {
        var plan = new McmcPlan(target, options);
        var identity = new RunIdentity(this)
            .With(Chains, options.Chains)
            .With(Warmup, options.Warmup)
            .With(Thin, options.Thin)
            .With(Kernel, plan.Explorer?.Identity ?? "own");
        return RunContext.Execute(target, options, identity, context => new McmcRun(context, plan).Sample());
    }

    protected override IEnumerable<(string Label, string Value)> Facts(McmcResult result)
    {
        var acceptance = result.Acceptance is { } rate ? Text.Of($", acceptance {rate:F2}") : "";
        var steps = result.StepSize is { } size
            ? Text.Of($", step size {size:G3}, {result.Divergences:N0} divergences")
            : "";
        return [("chains", Text.Of($"{result.Draws.Chains:N0}{acceptance}{steps}"))];
    }
}
