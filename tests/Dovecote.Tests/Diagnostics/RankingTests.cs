namespace Dovecote.Tests.Diagnostics;

public class RankingTests
{
    [Theory]
    [InlineData(0.0)]
    [InlineData(0.5)]
    [InlineData(-40.0)]
    [InlineData(double.PositiveInfinity)]
    public void FoldingRanksTheDistancesAsSortingThemDoes(double centre)
    {
        var random = new RandomStream(1);
        double[] values =
            [.. Enumerable.Range(0, 101).Select(_ => Math.Round(5 * random.NextNormal())), double.PositiveInfinity];
        var distances = Array.ConvertAll(values, value => Math.Abs(value - centre));

        var folded = Ranking.Of(values).Folded(centre);

        Assert.Equal(distances.Order(), folded.Sorted);
        Assert.Equal(folded.Sorted, folded.Positions.Select(n => distances[n]));
        Assert.Equal(Enumerable.Range(0, values.Length), folded.Positions.Order());
    }
}
