namespace Dovecote.Stan;

/// <summary>The integral of a prior over some coordinates that are independent of the rest.</summary>
/// <param name="Mass">Relative to the density at the first draw.</param>
/// <param name="Draws">Points that are spread as the mass is.</param>
/// <param name="HasEdge">Whether the density is zero anywhere.</param>
internal sealed record Factor(Evidence Mass, double[][] Draws, bool HasEdge)
{
    public const int DrawCount = 256;

    /// <summary>Far below the error that matters in a Bayes factor, and a second's work.</summary>
    private const double TargetError = 0.004;

    /// <summary>For a factor that importance sampling cannot do. It bounds the wait to a minute or so.</summary>
    private const long Budget = 5_000_000;

    /// <summary>Integrates by sampling. Null if no method vouches for its result.</summary>
    public static Factor? Sample(Section density)
    {
        using var model = Model.FromDensity(density.Dimension, density, new() { Initial = density.Start });
        RunResult result = ImportanceSampling.Run(model, new() { TargetError = TargetError });
        if (result.Evidence is null)
        {
            // Its tails have proved too heavy, which a run to a looser goal would merely fail to see.
            result = ParallelTempering.Run(
                model,
                new() { Chains = null, TargetError = 5 * TargetError, TargetEss = 1000, MaxEvaluations = Budget });
        }

        if (result.Evidence is not { } mass || (result is TemperingResult && result.Warnings.Count > 0))
        {
            return null;
        }

        double[][] draws = [.. result.Draws.Rows().Take(DrawCount).Select(row => row.ToArray())];
        return new(mass with { LogZ = mass.LogZ - density.Evaluate(draws[0]) }, draws, result.Rejections > 0);
    }

    /// <summary>The log density at some of the draws, less that at the first. Like factors have the same.</summary>
    public double[] Profile(Section density)
    {
        var first = density.Evaluate(Draws[0]);
        return [.. Draws.Where((_, n) => n % 51 == 0).Select(draw => density.Evaluate(draw) - first)];
    }
}
