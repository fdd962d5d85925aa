namespace Dovecote;

/// <summary>
/// A prior reached through the unit cube ends where u rounds to 1: about eight standard deviations for a normal.
/// </summary>
internal static class PriorTail
{
    /// <summary>Only about ninety doubles lie between this and 1.</summary>
    private const double LastQuantile = 1 - 1e-14;

    /// <summary>Warns if posterior points press against that end.</summary>
    /// <param name="context">The run.</param>
    /// <param name="model">The user's model.</param>
    /// <param name="points">Equally weighted posterior points.</param>
    /// <param name="areScores">Whether the points are in the space of <see cref="Model.Unbounded"/>.</param>
    public static void Check(RunContext context, Model model, PointSet points, bool areScores)
    {
        var limit = areScores ? StandardNormal.Quantile(LastQuantile) : LastQuantile;
        for (var i = 0; model.Map is not null && i < model.Dimension; i++)
        {
            if (model.Space.IsBounded(i)
                && Enumerable.Range(0, points.Count).Count(n => points[n][i] > limit) > 0.01 * points.Count)
            {
                context.Warn(
                    Text.Of($"The posterior of {model.Names[Math.Min(i, model.Names.Count - 1)]} lies in ") +
                    "the top 1e-14 of its prior, " +
                    "where the prior's quantiles run out, so it may be cut off. Widen or move that prior.");
            }
        }
    }
}
