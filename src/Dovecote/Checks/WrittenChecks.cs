namespace Dovecote;

/// <summary>The checks of a model whose prior and likelihood are written as one density.</summary>
internal static class WrittenChecks
{
    public static Finding Posterior(IWrittenModel model, CheckOptions options)
    {
        model.RequireProperPosterior(options.Cancellation);
        return Finding.Pass("its density falls in every direction tried");
    }

    /// <summary>The verdict, and then each term on a line of its own.</summary>
    public static Finding Prior(IWrittenModel model, CheckOptions options)
    {
        var prior = model.Prior(options.Cancellation);
        var verdict = prior.Warning ?? prior.Status switch
        {
            PriorStatus.Given => "it is given separately, and is normalised in a run",
            PriorStatus.Unread => "a library does not show it; give the program itself for a marginal likelihood",
            _ => $"it is proper, with a log mass of {prior.Mass}",
        };
        return new(
            prior.Warning is null ? Grade.Pass : Grade.Warn, string.Join('\n', prior.Lines.Prepend(verdict)));
    }
}
