namespace Dovecote.Cli;

/// <summary>dovecote mcmc.</summary>
internal sealed class McmcMethod() : Method("mcmc", "Plain MCMC on a few chains or thousands: draws, but no evidence.")
{
    private static readonly McmcOptions Defaults = new();

    private static readonly Setting<int?> Chains =
        Setting.Integer("chains", "The number of chains.", 1, Limits.Chains) with
        {
            Default = Text.Of($"{Defaults.Chains}"),
        };

    private static readonly Setting<int?> Warmup =
        Setting.Integer("warmup", "Steps of each chain that tune the explorer.", 0) with
        {
            Default = Text.Of($"{Defaults.Warmup}"),
        };

    private static readonly Setting<long?> Draws =
        Setting.Long("draws", "Draws kept from each chain.", 1) with
        {
            Default = Text.Of($"{Defaults.Draws}"),
            MayChangeOnResume = true,
        };

    private static readonly Setting<int?> Thin =
        Setting.Integer("thin", "Steps for each draw kept.", 1) with { Default = Text.Of($"{Defaults.Thin}") };

    public override IEnumerable<Setting> Settings => [Chains, Warmup, Draws, Thin, ExplorerSetting];

    public override (string Step, string Task) Nouns => ("step", "chain");

    public override RunOptions Briefest => new McmcOptions { Warmup = 100, Draws = 100 };

    public override RunOptions Options(Settings settings) => new McmcOptions
    {
        Chains = settings.Get(Chains)!.Value,
        Warmup = settings.Get(Warmup)!.Value,
        Draws = settings.Get(Draws)!.Value,
        Thin = settings.Get(Thin)!.Value,
        Explorer = settings.Get(ExplorerSetting),
    };

    public override RunResult Run(Target target, RunOptions options) => Mcmc.Run(target, (McmcOptions)options);

    public override IEnumerable<(string Label, string Value)> Facts(RunResult result)
    {
        var mcmc = (McmcResult)result;
        var acceptance = mcmc.Acceptance is { } rate ? Text.Of($", acceptance {rate:F2}") : "";
        var steps = mcmc.StepSize is { } size
            ? Text.Of($", step size {size:G3}, {mcmc.Divergences:N0} divergences")
            : "";
        return [("chains", Text.Of($"{mcmc.Draws.Chains:N0}{acceptance}{steps}"))];
    }
}
