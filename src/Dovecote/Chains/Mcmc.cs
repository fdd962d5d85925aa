namespace Dovecote;

/// <summary>Independent Markov chains on the posterior, tuned together in warm-up.</summary>
public static class Mcmc
{
    /// <summary>Samples a target. Chains stay in the modes where they start, and give no evidence.</summary>
    public static McmcResult Run(Target target, McmcOptions? options = null) =>
        RunContext.Execute<McmcResult>(target, options ?? new(), "mcmc", _ => throw new NotSupportedException());
}
