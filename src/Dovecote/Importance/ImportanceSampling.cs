namespace Dovecote;

/// <summary>Adaptive importance sampling: the evidence in few evaluations, for a posterior with few modes.</summary>
public static class ImportanceSampling
{
    /// <summary>Estimates a model's evidence and samples it.</summary>
    /// <exception cref="InvalidInputException">An option cannot be used, or a checkpoint is of another run.</exception>
    /// <exception cref="ModelFailureException">The model failed.</exception>
    public static ImportanceResult Run(Model model, ImportanceOptions? options = null) =>
        ImportanceMethod.Instance.Run(model, options);
}
