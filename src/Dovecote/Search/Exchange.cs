namespace Dovecote;

/// <summary>
/// Two blocks of coordinates that may be able to change places and leave the posterior as it was, as those of two like
/// parts of a model can.
/// </summary>
internal sealed record Exchange(int[] First, int[] Second)
{
    /// <summary>The pairs of blocks grow as the cube of the dimension; here there are eight thousand.</summary>
    private const int MaxDimensions = 40;

    /// <summary>Sums in another order round differently. No two unlike points agree so well by chance.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>
    /// The pairs that are worth trying, shortest first. A model lists its parameters part by part, which makes each
    /// block a run, or array by array, which makes a block one element of each of some neighbouring arrays.
    /// </summary>
    public static IEnumerable<Exchange> Candidates(int dimension)
    {
        var size = dimension <= MaxDimensions ? dimension : 0;
        static int[] Block(int start, int length, int stride) =>
            [.. Enumerable.Range(0, length).Select(i => start + (i * stride))];
        IEnumerable<Exchange> Runs(int length) =>
            from first in Enumerable.Range(0, size - (2 * length) + 1)
            from second in Enumerable.Range(first + length, size - (2 * length) - first + 1)
            select new Exchange(Block(first, length, 1), Block(second, length, 1));
        IEnumerable<Exchange> Elements(int arrays) =>
            from parts in Enumerable.Range(2, (size / arrays) - 1)
            from first in Enumerable.Range(0, size - ((arrays - 1) * parts) - 1)
            select new Exchange(Block(first, arrays, parts), Block(first + 1, arrays, parts));
        return Enumerable.Range(1, size / 2).SelectMany(
            length => Runs(length).Concat(length > 1 ? Elements(length) : []));
    }

    /// <summary>Whether the log densities at a point and at its image show a symmetry.</summary>
    public static bool Holds(double before, double after) =>
        double.IsFinite(before) && Preflight.Agree(before, after, Tolerance);

    public double[] Apply(ReadOnlySpan<double> place)
    {
        double[] image = [.. place];
        for (var i = 0; i < First.Length; i++)
        {
            (image[First[i]], image[Second[i]]) = (place[Second[i]], place[First[i]]);
        }

        return image;
    }
}
