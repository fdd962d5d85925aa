namespace Dovecote;

/// <summary>Independent Markov chains on the posterior, tuned together in warm-up.</summary>
public static class Mcmc
{
    /// <summary>Samples a target. Chains tend to stay in the modes where they start, and give no evidence.</summary>
    /// <exception cref="InvalidInputException">An option cannot be used, or a checkpoint is of another run.</exception>
    /// <exception cref="ModelFailureException">The model or a replica failed.</exception>
    public static McmcResult Run(Target target, McmcOptions? options = null) =>
        McmcMethod.Instance.Run(target, options);
}
