namespace Dovecote;

/// <summary>
/// Sequential Monte Carlo: the evidence and draws, in wide steps that suit vectorised models and many workers.
/// </summary>
public static class SequentialMonteCarlo
{
    /// <summary>Estimates a target's evidence and samples it.</summary>
    /// <exception cref="InvalidInputException">An option cannot be used, or a checkpoint is of another run.</exception>
    /// <exception cref="ModelFailureException">The model or a replica failed.</exception>
    public static SmcResult Run(Target target, SmcOptions? options = null) => SmcMethod.Instance.Run(target, options);
}
