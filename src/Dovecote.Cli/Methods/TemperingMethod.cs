namespace Dovecote.Cli;

/// <summary>dovecote pt.</summary>
internal sealed class TemperingMethod() : Method("pt", "Parallel tempering: draws from every mode, and the evidence.")
{
    private static readonly TemperingOptions Defaults = new();

    private static readonly Setting<int?> Chains = new(
        "chains",
        "N|auto",
        "The number of chains; auto settles near twice the barrier.",
        words => words is [.., var word] && word != "auto" ? ParseChains(word) : null)
    { Default = Text.Of($"{Defaults.Chains}") };

    private static readonly Setting<int?> Rounds =
        Setting.Integer(
            "rounds", "The most rounds; round r has 2^r scans. [default: 10, or 30 with a goal]", 1, Limits.Rounds) with
        {
            MayChangeOnResume = true,
        };

    private static readonly Setting<bool> Variational =
        Setting.Switch("variational", "Add a leg to a Gaussian reference that is fitted between rounds.");

    private static readonly Setting<VariationalFamily?> Family =
        Setting.Choice<VariationalFamily>(
            "variational-family", "The leg's family: gaussian, diagonal, full, mixture or none.") with
        {
            Placeholder = "FAMILY",
        };

    private static readonly Setting<bool> VariationalOnly =
        Setting.Switch("variational-only", "Drop the prior's leg: faster, but blind to modes that the fit has missed.");

    private static readonly Setting<double[]> Betas =
        Setting.Numbers("betas", "B,B,...", "A fixed, increasing ladder that ends at 1, for classic replica exchange.");

    private static readonly Setting<int?> SwapInterval =
        Setting.Integer("swap-interval", "Exploration steps between swaps.", 1) with
        {
            Default = Text.Of($"{Defaults.SwapInterval}"),
        };

    private static readonly Setting<double?> TargetEss =
        Setting.Positive("target-ess", "Goal: stop when every parameter has this effective sample size.", "N") with
        {
            MayChangeOnResume = true,
        };

    private static readonly Setting<double?> TargetError =
        Setting.Positive("target-error", "Goal: stop when the sampler's log Z has this standard error.") with
        {
            MayChangeOnResume = true,
        };

    private static readonly Setting<long?> MaxEvaluations =
        Setting.Long("max-evaluations", "Goal: stop before a round that would pass this many evaluations.", 1) with
        {
            MayChangeOnResume = true,
        };

    private static readonly Setting<bool> AllChains =
        Setting.Switch("all-chains", "Also write the draws of every chain, to all_chains.csv.");

    public override IEnumerable<Setting> Settings =>
    [
        Chains, Rounds, ExplorerSetting, Variational, Family, VariationalOnly, Betas, SwapInterval,
        TargetEss, TargetError, MaxEvaluations, AllChains, NoRefine,
    ];

    public override IEnumerable<Setting[]> Alternatives => [.. base.Alternatives, [Chains, Betas]];

    public override (string Step, string Task) Nouns => ("scan", "replica");

    public override RunOptions Briefest => new TemperingOptions { Rounds = 7 };

    public override RunOptions Options(Settings settings)
    {
        var betas = settings.Get(Betas);
        if (betas.Length > 0)
        {
            InvalidInputException.ThrowUnless(
                betas.Length > 1, "--betas needs at least two values, as in --betas 0.5,1.");
            InvalidInputException.ThrowUnless(
                !settings.Has(Chains) || settings.Get(Chains) == betas.Length,
                Text.Of($"--betas gives {betas.Length} chains, which --chains contradicts. Leave out --chains."));
            settings.Set(Chains, [Text.Of($"{betas.Length}")]);
        }

        return new TemperingOptions
        {
            Chains = settings.Get(Chains),
            Rounds = settings.Get(Rounds),
            Explorer = settings.Get(ExplorerSetting),
            Variational = settings.Get(Family)
                ?? (settings.Get(Variational) || settings.Get(VariationalOnly) ? VariationalFamily.Gaussian
                    : settings.Has(Variational) ? VariationalFamily.None
                    : null),
            VariationalOnly = settings.Get(VariationalOnly),
            Betas = betas.Length > 0 ? betas : null,
            SwapInterval = settings.Get(SwapInterval)!.Value,
            TargetEss = settings.Get(TargetEss),
            TargetError = settings.Get(TargetError),
            MaxEvaluations = settings.Get(MaxEvaluations),
            KeepAllChains = settings.Get(AllChains),
            Refine = !settings.Get(NoRefine),
        };
    }

    public override RunResult Run(Target target, RunOptions options) =>
        ParallelTempering.Run(target, (TemperingOptions)options);

    public override IEnumerable<(string Label, string Value)> Facts(RunResult result) =>
        ((TemperingResult)result).Rounds[^1].Legs.Select(leg => (
            leg.IsVariational ? "variational leg" : "tempering",
            Text.Of($"{leg.Betas.Count} chains, barrier {leg.Barrier:F2}, ") +
            Text.Of($"{leg.Restarts:N0} restarts in the last round")));

    private static int ParseChains(string word)
    {
        try
        {
            return (int)Setting.ParseWhole(word, 2, Limits.Chains);
        }
        catch (FormatException error)
        {
            throw new FormatException($"auto or {error.Message}", error);
        }
    }
}
