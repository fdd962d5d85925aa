namespace Dovecote.Tests.Parallelism;

public class TreeReductionTests
{
    private const double X = 10 * Math.E;

    [Fact]
    public void The_tree_sum_is_the_same_for_every_split_among_workers_where_running_sums_are_not()
    {
        double[] leaves = [.. Enumerable.Range(1, 8).Select(i => i * X)];
        Assert.Equal(
            978.5814582452563, leaves[..4].Aggregate((a, b) => a + b) + leaves[4..].Aggregate((a, b) => a + b));

        var sums = Enumerable.Range(1, 9).SelectMany(ranks => ThreadRanks.Run(ranks, rank =>
        {
            double[] held = [.. leaves.Select((leaf, i) => i % ranks == rank.Rank ? leaf : double.NaN)];
            new Team(rank).ShareRows(held, 1);
            return TreeReduction.Sum(held);
        }));

        Assert.All(sums, sum => Assert.Equal(978.5814582452562, sum));
    }
}
