namespace Dovecote;

/// <summary>
/// A model's coordinates, divided into parts. Parts of one kind can change places, as the components of a mixture or
/// the signals in a time series can. Whatever is left over is a part of its own kind.
/// </summary>
internal sealed class Parts
{
    /// <summary>An exchange must hold at this many points, as it may hold at one by accident.</summary>
    private const int Witnesses = 3;

    /// <summary>The draws among which the witnesses are the best.</summary>
    private const int Draws = 64;

    private readonly int[] _owners;

    private Parts(int dimension, List<List<int[]>> kinds)
    {
        int[] rest =
            [.. Enumerable.Range(0, dimension).Except(kinds.SelectMany(kind => kind.SelectMany(part => part)))];
        Kinds = [.. kinds, .. rest is [] ? [] : (List<int[]>[])[[rest]]];
        All = [.. Kinds.SelectMany((parts, kind) => parts.Select(coordinates => (kind, coordinates)))];
        _owners =
            [.. Enumerable.Range(0, dimension).Select(i => Array.FindIndex(All, part => part.Coordinates.Contains(i)))];
    }

    public IReadOnlyList<IReadOnlyList<int[]>> Kinds { get; }

    /// <summary>Those of one kind are side by side.</summary>
    public (int Kind, int[] Coordinates)[] All { get; }

    /// <summary>Tries exchanges near the posterior. Null if none holds. Collective.</summary>
    /// <param name="evaluator">It must survive failures.</param>
    /// <param name="proposal">Leads to where the likelihood is not flat.</param>
    /// <param name="streams">Split for each draw.</param>
    public static Parts? Find(PointEvaluator evaluator, DefensiveMixture proposal, RandomStream streams)
    {
        var space = evaluator.Model.Space;
        var draws = evaluator.Evaluate(
            Draws, streams, 0, (_, random, place) =>
                proposal.TryDraw(proposal.StratumAt(random.NextDouble()), random, place));
        var exchanges = Exchange.Candidates(space.Dimension).Where(pair => pair.First.Zip(pair.Second).All(
            ends => space.Lower(ends.First) == space.Lower(ends.Second)
                && space.Upper(ends.First) == space.Upper(ends.Second)))
            .ToList();
        foreach (var n in Enumerable.Range(0, Draws).OrderByDescending(n => draws.LogLikelihoods[n]).Take(Witnesses))
        {
            if (exchanges is [])
            {
                break;
            }

            var images = evaluator.Evaluate(
                exchanges.Count, streams, 0, (i, _, place) =>
                    exchanges[i].Apply(draws.Points[n]).AsSpan().TryCopyTo(place));
            exchanges =
            [
                .. exchanges.Where((_, i) => Exchange.Holds(draws.LogPriors[n], images.LogPriors[i])
                    && Exchange.Holds(draws.LogLikelihoods[n], images.LogLikelihoods[i])),
            ];
        }

        return exchanges is [] ? null : new(space.Dimension, Group(exchanges));
    }

    /// <summary>The number of the part that has a coordinate.</summary>
    public int Owner(int coordinate) => _owners[coordinate];

    /// <summary>Longer exchanges that overlap shorter ones are only combinations of them.</summary>
    private static List<List<int[]>> Group(List<Exchange> exchanges)
    {
        List<List<int[]>> kinds = [];
        List<int[]>? KindOf(int[] block) => kinds.Find(kind => kind.Exists(part => part.SequenceEqual(block)));
        bool IsFree(int[] block) => !kinds.Exists(kind => kind.Exists(part => part.Intersect(block).Any()));
        foreach (var (first, second) in exchanges)
        {
            if (IsFree(first) && IsFree(second))
            {
                kinds.Add([first, second]);
            }
            else if (IsFree(second))
            {
                KindOf(first)?.Add(second);
            }
        }

        return kinds;
    }
}
