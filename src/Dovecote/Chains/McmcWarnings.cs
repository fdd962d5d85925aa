using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Reasons not to trust an MCMC run, each with what to change.</summary>
internal static class McmcWarnings
{
    /// <summary>A rare cut-off trajectory costs nothing worth a warning.</summary>
    private const double MaxSaturatedShare = 0.01;

    /// <summary>Betancourt's (2016) threshold for the E-BFMI, which Stan uses too.</summary>
    private const double MinEnergyFraction = 0.3;

    /// <summary>Shorter chains have no R-hat or effective sample size.</summary>
    private const int MinDrawsJudged = 12;

    /// <summary>A shorter chain may refuse every proposal by chance.</summary>
    private const int MinStepsToBeStuck = 100;

    public static IEnumerable<string> Of(McmcPlan plan, McmcResult result) =>
        result.Draws.Names.Count == 0
            ? ["The replicas give no draws, so only lp__ was kept. Add named draws to the worker or replica class."]
            : [.. OfKernel(plan, result), .. OfChains(plan, result)];

    private static IEnumerable<string> OfKernel(McmcPlan plan, McmcResult result)
    {
        var options = plan.Options;
        var warmup = options.Spelling.Of(McmcMethod.Warmup);
        string Kernel(string name) => options.Spelling.Of(Explorer.Setting, name);
        var steps = (double)options.Chains * options.Draws * options.Thin;
        if (result.Divergences > 0)
        {
            yield return Text.Of($"{result.Divergences} of {steps:F0} steps diverged, ") +
                $"so the draws may miss a narrow region. Use {Kernel("nuts:accept=0.99")}, " +
                "write a funnel in its non-centred form, or use pt. Steps also " +
                "diverge at an edge beyond which the model is -inf, which is only slow: put that bound in the prior.";
        }

        if (result.Saturations > MaxSaturatedShare * steps)
        {
            yield return Text.Of($"{result.Saturations} of {steps:F0} trajectories were cut off at ") +
                $"their greatest length, which is slow but not wrong. Use a longer {warmup} or " +
                $"{Kernel("nuts:depth=12")}, or, if the density has jumps, {Kernel("slice")}.";
        }

        var fraction = options.Draws < MinDrawsJudged ? double.NaN : ChainChecks.EnergyFraction(result.Draws);
        if (fraction < MinEnergyFraction)
        {
            yield return Text.Of($"The energy changes too slowly (E-BFMI {fraction:F2}, ") +
                Text.Of($"below {MinEnergyFraction}), ") +
                "so the tails may be missed. Reparametrise heavy tails and funnels, or use pt.";
        }

        // Slice sampling always moves, though an integer parameter may not show it.
        var canStick = plan.Explorer is not SliceSampler && (options.Draws - 1) * options.Thin >= MinStepsToBeStuck;
        if (canStick && ChainChecks.Stuck(result.Draws) is > 0 and var stuck)
        {
            yield return Text.Of($"{stuck} of {options.Chains} chains never moved after warm-up. ") +
                (plan.Model is null ? "Check the sampler." : $"Use a longer {warmup}, or {Kernel("slice")}.");
        }
    }

    private static IEnumerable<string> OfChains(McmcPlan plan, McmcResult result)
    {
        const string OrTemper = "or pt if the posterior may have several modes.";
        var spell = plan.Options.Spelling;
        var warmup = spell.Of(McmcMethod.Warmup);
        var isGrouped = plan.Superchains.Size > 1;
        var limit = isGrouped ? NestedLimit(plan.Superchains, result.NestedRHat.Count) : 0;
        var apart = result.NestedRHat.Where(entry => entry.Value > limit).OrderByDescending(entry => entry.Value);
        if (MixingWarnings.Worst(apart.Select(entry => (entry.Key, entry.Value)), "F3") is { } worst)
        {
            yield return Text.Of($"Nested R-hat is {worst}, above {limit:F3}, so the chains still depend on where ") +
                $"they started. Use a longer {warmup}, {OrTemper}";
        }

        if (!isGrouped && plan.Options.Draws < MinDrawsJudged)
        {
            yield return $"With {spell.Of(McmcMethod.Draws, plan.Options.Draws)}, " +
                "the chains are too short to check convergence. " +
                (plan.Model is null ? "Use more." : $"Use more, or {spell.Of(McmcMethod.Chains, 64)} or more.");
        }

        var advice = $"Use more {spell.Of(McmcMethod.Draws)} and {warmup}, {OrTemper}";
        foreach (var warning in MixingWarnings.Of(result, advice, !isGrouped))
        {
            yield return warning;
        }
    }

    /// <summary>
    /// Converged groups of M chains differ by a variance of at most 1/M, times a chi-squared error. This allows for
    /// that in all the parameters, 99 times in 100, and for the usual R-hat of 1.01 beyond it.
    /// </summary>
    private static double NestedLimit(Superchains groups, int parameters)
    {
        var freedom = groups.Count - 1.0;
        var chance = MathNet.Numerics.Distributions.ChiSquared.InvCDF(freedom, 1 - (0.01 / parameters)) / freedom;
        return Math.Sqrt((1.01 * 1.01) + (chance / groups.Size));
    }
}
