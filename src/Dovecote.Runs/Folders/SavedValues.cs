namespace Dovecote.Runs;

/// <summary>
/// Tries an edited model on a run's saved draws. The checkpoint's own points are the prior's, and would miss an edit
/// that matters only in the posterior.
/// </summary>
internal static class SavedValues
{
    /// <summary>Enough to meet a change to a twentieth of the posterior, and few enough for a costly model.</summary>
    private const int Points = 64;

    /// <summary>Vectorised libraries round differently with the size of a batch.</summary>
    private const double Tolerance = 1e-7;

    /// <param name="model">One whose draws hide its coordinates, as Stan's do, has the checkpoint's points
    /// alone.</param>
    /// <param name="draws">Null if the run has none yet.</param>
    public static void RequireSame(Model model, Draws? draws)
    {
        if (draws is not { Count: > 0, Statistics: ["lp__", ..] } || model.Options.Output is not null)
        {
            return;
        }

        InvalidInputException.ThrowUnless(
            draws.Names.SequenceEqual(model.Names), "The edit has changed the model's columns. Start a new run.");
        using var scope = model.Options.RunScope?.Invoke();
        var row = new double[draws.Table.Width];
        for (var n = 0; n < Math.Min(Points, draws.Count); n++)
        {
            draws.Table.Read(draws.First + (n * draws.Count / Math.Min(Points, draws.Count)), row);
            var x = row[draws.Statistics.Count..][..model.Dimension];
            var logLikelihood = model.Likelihood.Evaluate(x);
            InvalidInputException.ThrowUnless(
                LogPriors(model, x).Any(logPrior => Preflight.Agree(row[0], logLikelihood + logPrior, Tolerance)),
                Text.Of($"The edit has changed the model: a saved draw had a log density of {row[0]:R}, and its ") +
                Text.Of($"log-likelihood is now {logLikelihood:R}. Restore the original, or start a new run."));
        }
    }

    /// <summary>What lp__ may have added, in each of the coordinates that a method may have sampled in.</summary>
    private static IEnumerable<double> LogPriors(Model model, double[] x)
    {
        yield return model.Prior.Evaluate(x);
        var (unbounded, scores) = (model.Unbounded(), new double[x.Length]);
        yield return unbounded.Map?.TryInvert(x, scores) == true ? unbounded.Prior.Evaluate(scores) : double.NaN;
    }
}
