using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Reasons not to trust an MCMC run, each with what to change.</summary>
internal static class McmcWarnings
{
    private const double MostSaturatedShare = 0.01;
    private const double LeastEnergyFraction = 0.3;

    /// <summary>Shorter chains have no R-hat or effective sample size.</summary>
    private const int FewestDrawsJudged = 12;

    /// <summary>A shorter chain may refuse every proposal by chance.</summary>
    private const int FewestStepsToBeStuck = 100;

    public static IEnumerable<string> Of(McmcPlan plan, McmcResult result) =>
        result.Draws.Names.Count == 0
            ? ["The replicas do not describe their states, so only lp__ was kept. Add named draws to the worker or replica class."]
            : [.. OfKernel(plan.Options, result), .. OfChains(plan, result)];

    private static IEnumerable<string> OfKernel(McmcOptions options, McmcResult result)
    {
        var steps = (double)options.Chains * options.Draws * options.Thin;
        if (result.Divergences > 0)
        {
            yield return Text.Of($"{result.Divergences} of {steps:F0} steps diverged, so the draws may miss a narrow region. ") +
                "Raise the target acceptance, reparametrise a funnel to its non-centred form, or use pt. Steps also " +
                "diverge at an edge beyond which the model is -inf, which is harmless but slow: put the bound in the prior.";
        }

        if (result.Saturations > MostSaturatedShare * steps)
        {
            yield return Text.Of($"{result.Saturations} of {steps:F0} trajectories were cut off at their greatest length, ") +
                "which is slow but not wrong. Use a longer --warmup, raise the tree depth, or reparametrise the model.";
        }

        if (options.Draws >= FewestDrawsJudged && ChainChecks.EnergyFraction(result.Draws) is < LeastEnergyFraction and var fraction)
        {
            yield return Text.Of($"The energy changes too slowly (E-BFMI {fraction:F2}, below {LeastEnergyFraction}), so the ") +
                "tails may be missed. Reparametrise heavy tails and funnels, or use pt.";
        }
    }

    private static IEnumerable<string> OfChains(McmcPlan plan, McmcResult result)
    {
        var (options, isGrouped) = (plan.Options, plan.Superchains.Size > 1);
        if (options.Draws > 1 && (options.Draws - 1) * options.Thin >= FewestStepsToBeStuck && ChainChecks.Stuck(result.Draws) is > 0 and var stuck)
        {
            yield return Text.Of($"{stuck} of {options.Chains} chains never moved after warm-up. ") +
                (plan.Explorer is null or SliceSampler ? "Check the model and its sampler." : "Use a longer --warmup, or --explorer slice.");
        }

        var limit = isGrouped ? NestedLimit(plan.Superchains, result.NestedRHat.Count) : 0;
        var apart = result.NestedRHat.Where(entry => entry.Value > limit).OrderByDescending(entry => entry.Value);
        if (MixingWarnings.Worst(apart.Select(entry => (entry.Key, entry.Value)), "F3") is { } worst)
        {
            yield return Text.Of($"Nested R-hat is {worst}, above {limit:F3}, so the chains still depend on where they started. ") +
                "Use a longer --warmup, or pt if the posterior may have several modes.";
        }

        if (!isGrouped && options.Draws < FewestDrawsJudged)
        {
            yield return Text.Of($"{options.Draws} draws a chain are too few to check convergence. Use more --draws, or 64 or more --chains.");
        }

        foreach (var warning in MixingWarnings.Of(
            result, "Use more --draws and --warmup, or pt if the posterior may have several modes.", judgeRHat: !isGrouped))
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
