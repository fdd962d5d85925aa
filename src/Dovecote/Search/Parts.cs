namespace Dovecote;

/// <summary>
/// A model's coordinates, divided into parts. Parts of one kind can change places and leave the posterior as it was, as
/// the components of a mixture or the signals in a time series can. Each other coordinate is a kind of its own.
/// </summary>
/// <param name="Kinds">For each kind, the coordinates of each of its parts.</param>
internal sealed record Parts(int[][][] Kinds)
{
    /// <summary>The pairs of blocks to try grow as the cube of the dimension; here there are eight thousand.</summary>
    private const int MaxDimensions = 40;

    /// <summary>Sums in another order round differently. No two unlike points agree so well by chance.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>The pairs of parts that can change places.</summary>
    public (int[] First, int[] Second)[] Exchanges { get; } =
        [.. Kinds.SelectMany(
            kind => kind.SelectMany((first, n) => kind.Skip(n + 1).Select(second => (first, second))))];

    public static Parts Keep(Archive archive, Parts? parts) => new(archive.KeepAll(
        "kinds", parts?.Kinds, (kind, own) =>
            kind.KeepAll("parts", own, (part, all) => part.Keep("coordinates", all))));

    /// <summary>The parts of a model in which none can change places.</summary>
    public static Parts Single(int dimension) => Group(dimension, []);

    /// <summary>
    /// Tries exchanges at a few possible points, as one may hold at a single point by accident. Collective.
    /// </summary>
    public static Parts Find(Integrand integrand, Sample witnesses)
    {
        var space = integrand.Space;
        var exchanges = Candidates(space.Dimension <= MaxDimensions ? space.Dimension : 0).Where(pair =>
            pair.First.Zip(pair.Second).All(ends => space.Width(ends.First) == space.Width(ends.Second))).ToList();
        for (var n = 0; n < witnesses.Count; n++)
        {
            var (place, height) = (witnesses.Place(n).ToArray(), witnesses.LogPosterior(n));
            var images = integrand.Evaluate(
                exchanges.Count, (item, probe) => probe.At(Exchange(exchanges[item], place)), isSearch: true);
            exchanges =
                [.. exchanges.Where((_, item) => Preflight.Agree(height, images.LogPosterior(item), Tolerance))];
        }

        return Group(space.Dimension, exchanges);
    }

    public static double[] Exchange((int[] First, int[] Second) pair, double[] place)
    {
        double[] image = [.. place];
        for (var i = 0; i < pair.First.Length; i++)
        {
            (image[pair.First[i]], image[pair.Second[i]]) = (place[pair.Second[i]], place[pair.First[i]]);
        }

        return image;
    }

    /// <summary>
    /// The pairs that are worth trying, shortest first. A model lists its parameters part by part, which makes each
    /// block a run, or array by array, which makes a block one element of each of some neighbouring arrays.
    /// </summary>
    private static IEnumerable<(int[] First, int[] Second)> Candidates(int size)
    {
        static int[] Block(int start, int length, int stride) =>
            [.. Enumerable.Range(0, length).Select(i => start + (i * stride))];
        IEnumerable<(int[], int[])> Runs(int length) =>
            from first in Enumerable.Range(0, size - (2 * length) + 1)
            from second in Enumerable.Range(first + length, size - (2 * length) - first + 1)
            select (Block(first, length, 1), Block(second, length, 1));
        IEnumerable<(int[], int[])> Elements(int arrays) =>
            from parts in Enumerable.Range(2, (size / arrays) - 1)
            from first in Enumerable.Range(0, size - ((arrays - 1) * parts) - 1)
            select (Block(first, arrays, parts), Block(first + 1, arrays, parts));
        return Enumerable.Range(1, size / 2)
            .SelectMany(length => Runs(length).Concat(length > 1 ? Elements(length) : []));
    }

    /// <summary>Longer exchanges that overlap shorter ones are only combinations of them.</summary>
    private static Parts Group(int dimension, List<(int[] First, int[] Second)> exchanges)
    {
        List<List<int[]>> kinds = [];
        bool IsFree(int[] block) => !kinds.Exists(kind => kind.Exists(part => part.Intersect(block).Any()));
        foreach (var (first, second) in exchanges)
        {
            if (IsFree(first) && IsFree(second))
            {
                kinds.Add([first, second]);
            }
            else if (IsFree(second))
            {
                kinds.Find(kind => kind.Exists(part => part.SequenceEqual(first)))?.Add(second);
            }
        }

        int[][][] rest = [.. Enumerable.Range(0, dimension).Where(i => IsFree([i])).Select(i => (int[][])[[i]])];
        return new([.. kinds.Select(kind => kind.ToArray()), .. rest]);
    }
}
