namespace Dovecote;

/// <summary>
/// How shuffled draws depend on each other, which their order no longer shows. Draws of different families are
/// independent, so the variance of a mean is the sum of the squares of the families' contributions to it.
/// </summary>
/// <param name="Families">For each draw, a number from 0 that it shares with its relatives.</param>
/// <param name="FurtherVariance">
/// Given each draw's contribution to a mean, what uncertain weights add to its variance.
/// </param>
internal sealed record Kinship(int[] Families, Func<double[], double>? FurtherVariance = null)
{
    /// <summary>The draws, family by family.</summary>
    private readonly int[] _order = [.. Enumerable.Range(0, Families.Length).OrderBy(n => Families[n])];

    /// <summary>A column with relatives side by side, as they would be in a chain.</summary>
    public double[] Unshuffle(double[] column) => Array.ConvertAll(_order, n => column[n]);

    /// <summary>The number of independent draws that would give the mean of a column as well.</summary>
    public double EffectiveSize(double[] column)
    {
        var mean = Vectors.Sum(column) / column.Length;
        var contributions = Array.ConvertAll(column, value => (value - mean) / column.Length);
        double variance = 0, family = 0;
        for (var i = 0; i < _order.Length; i++)
        {
            family += contributions[_order[i]];
            if (i + 1 == _order.Length || Families[_order[i + 1]] != Families[_order[i]])
            {
                variance += family * family;
                family = 0;
            }
        }

        variance += FurtherVariance?.Invoke(contributions) ?? 0;
        return column.Length * Math.Min(1, Vectors.Dot(contributions, contributions) / variance);
    }
}
