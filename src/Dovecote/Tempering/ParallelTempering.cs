namespace Dovecote;

/// <summary>Non-reversible parallel tempering (Syed et al. 2021).</summary>
public static class ParallelTempering
{
    /// <summary>Samples a target and estimates its evidence.</summary>
    /// <exception cref="InvalidInputException">An option cannot be used, or a checkpoint is of another run.</exception>
    /// <exception cref="ModelFailureException">The model or a replica failed.</exception>
    public static TemperingResult Run(Target target, TemperingOptions? options = null) =>
        TemperingMethod.Instance.Run(target, options);
}
