namespace Dovecote;

/// <summary>
/// Finds where a model can be called before a run, for adapters that learn its outputs only by calling it.
/// </summary>
internal static class ValidPoint
{
    /// <summary>
    /// Parameters of positive density: the initial ones if they are, else a draw that no run's seed affects.
    /// </summary>
    public static double[] Of(Model model)
    {
        using var scope = model.Options.RunScope?.Invoke();
        var walker = new ModelWalker(model, new RandomStream(0), NaNPolicy.Reject, queue: null);
        _ = walker.Start(preferInitial: true);
        return model.Parameters(walker.Current.Position, new double[model.Dimension]).ToArray();
    }
}
