namespace Dovecote;

/// <summary>Non-reversible parallel tempering (Syed et al. 2021).</summary>
public static class ParallelTempering
{
    /// <summary>Samples a target and estimates its evidence.</summary>
    public static TemperingResult Run(Target target, TemperingOptions? options = null) =>
        RunContext.Execute<TemperingResult>(target, options ?? new(), "pt", _ => throw new NotSupportedException());
}
