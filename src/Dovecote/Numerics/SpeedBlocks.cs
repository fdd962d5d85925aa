namespace Dovecote;

/// <summary>
/// Coordinates in blocks of equal cost, the slowest first: the fast-slow hierarchy of Lewis (2013). A step in one
/// block may also move those after it, at no further cost.
/// </summary>
internal sealed class SpeedBlocks
{
    /// <summary>A few passes leave a block independent of where it was, so more gain nothing.</summary>
    private const int MaxPasses = 4;

    /// <summary>What a block's further passes may cost, as a share of one pass over the slowest.</summary>
    private const double PassShare = 0.25;

    private readonly double[] _costs;

    private SpeedBlocks(IReadOnlyList<double> costs)
    {
        Members = [.. Enumerable.Range(0, costs.Count).GroupBy(i => costs[i]).OrderByDescending(block => block.Key)
            .Select(block => block.ToArray())];
        _costs = [.. Members.Select(block => costs[block[0]])];
        Order = [.. Members.SelectMany(block => block)];
    }

    /// <summary>The coordinates of each block.</summary>
    public int[][] Members { get; }

    /// <summary>Every coordinate, the slowest first.</summary>
    public int[] Order { get; }

    /// <summary>Null unless the costs differ.</summary>
    public static SpeedBlocks? From(IReadOnlyList<double>? costs, int dimension)
    {
        if (costs is null)
        {
            return null;
        }

        InvalidInputException.ThrowUnless(
            costs.Count == dimension, Text.Of($"The model has {dimension} parameters but {costs.Count} costs."));
        foreach (var (i, cost) in costs.Index())
        {
            InvalidInputException.ThrowUnless(
                cost > 0 && double.IsFinite(cost),
                Text.Of($"A parameter's cost must be positive and finite, but that at position {i} is {cost}."));
        }

        return costs.Distinct().Count() > 1 ? new(costs) : null;
    }

    /// <summary>Every coordinate, the slowest first, with a cheap block repeated.</summary>
    public int[] Sweep() =>
    [
        .. Members.SelectMany((block, b) =>
        {
            var affordable = 1 + (PassShare * Members[0].Length * _costs[0] / (block.Length * _costs[b]));
            return Enumerable.Repeat(block, b == 0 ? 1 : (int)Math.Min(MaxPasses, affordable)).SelectMany(pass => pass);
        }),
    ];

    /// <summary>
    /// Shares a chain's steps among the blocks, each block's spread evenly over the chain. A coordinate's share goes as
    /// one over the root of its cost, which gives the least variance for the cost. But each keeps half of the repeats:
    /// however well the fast ones mix, a chain must leave its start in the slow ones too.
    /// </summary>
    /// <returns>For each step its block, and how many steps that block has had.</returns>
    public (int Block, int Turn)[] Schedule(int repeats)
    {
        double Share(int block) => Math.Sqrt(_costs[^1] / _costs[block]);
        var mean = Members.Select((block, b) => block.Length * Share(b)).Sum() / Order.Length;
        return
        [
            .. Members.SelectMany((block, b) =>
                {
                    var each = (int)Math.Max(Math.Round(repeats * Share(b) / mean), Math.Ceiling(repeats / 2.0));
                    var steps = each * block.Length;
                    return Enumerable.Range(0, steps).Select(turn => (Block: b, Turn: turn, At: (double)turn / steps));
                })
                .OrderBy(step => step.At)
                .Select(step => (step.Block, step.Turn)),
        ];
    }
}
