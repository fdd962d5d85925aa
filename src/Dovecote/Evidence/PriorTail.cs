namespace Dovecote;

/// <summary>
/// A prior reached through the unit cube ends where its transform can no longer tell one u from the next: where u
/// rounds to 1, about eight standard deviations up for a normal, and as far down if the transform computes 2u - 1.
/// </summary>
internal static class PriorTail
{
    /// <summary>Only about ninety doubles lie between 1 and 1 less this.</summary>
    private const double LastAbove = 1e-14;

    /// <summary>Near the least u that a score is ever turned into.</summary>
    private const double LastBelow = 1e-290;

    /// <summary>Nearer the middle, a transform that stands still is that of a discrete parameter.</summary>
    private const double FarTail = 1e-6;

    /// <summary>The share of the posterior that must press against an end for it to matter.</summary>
    private const double MinShare = 0.01;

    /// <summary>
    /// Warns if a posterior, in the space of <see cref="Model.Unbounded"/>, presses against such an end.
    /// </summary>
    public static IEnumerable<string> Warnings(Model model, WeightedPoints posterior, Model? sampled = null)
    {
        foreach (var i in Enumerable.Range(0, model.Map is null ? 0 : model.Dimension).Where(model.Space.IsBounded))
        {
            foreach (var side in (int[])[1, -1])
            {
                if (Outermost(posterior, i, side) is { } scores
                    && HasRunOut(sampled ?? model.Unbounded(), scores, i, side))
                {
                    yield return
                        $"The posterior of {model.Names[Math.Min(i, model.Names.Count - 1)]} lies in the " +
                        (side > 0 ? "top " : "bottom ") +
                        Text.Of($"{Math.Max(Tail(scores[i]), LastAbove):0e0} of its prior, ") +
                        "where the prior's quantiles run out, so it may be cut off. Widen or move that prior.";
                }
            }
        }
    }

    private static double Tail(double score) => StandardNormal.Cdf(-Math.Abs(score));

    /// <summary>
    /// The point beyond which <see cref="MinShare"/> of the posterior lies, if that is in the far tail.
    /// </summary>
    private static double[]? Outermost(WeightedPoints posterior, int coordinate, int side)
    {
        var edge = -StandardNormal.Quantile(FarTail);
        var left = MinShare * posterior.Weights.Sum();
        return Enumerable.Range(0, posterior.Points.Count)
            .Where(n => side * posterior.Points[n][coordinate] > edge)
            .OrderByDescending(n => side * posterior.Points[n][coordinate])
            .SkipWhile(n => (left -= posterior.Weights[n]) > 0)
            .Select(n => posterior.Points[n].ToArray())
            .FirstOrDefault();
    }

    private static bool HasRunOut(Model model, double[] scores, int coordinate, int side)
    {
        var (tail, (low, high)) = (Tail(scores[coordinate]), model.Reach(coordinate));
        if (tail < (side > 0 && !model.Space.IsUnbounded ? LastAbove : LastBelow)
            || side * scores[coordinate] > (side > 0 ? high : -low) - 0.5)
        {
            return true;
        }

        var map = model.Unbounded().Map!;
        double[] here = new double[scores.Length], inwards = new double[scores.Length];
        map.Map(scores, here);
        double[] moved = [.. scores];
        moved[coordinate] = -side * StandardNormal.Quantile(1.01 * tail);
        map.Map(moved, inwards);
        return here.AsSpan().SequenceEqual(inwards) && !double.IsInteger(here[coordinate]);
    }
}
