namespace Dovecote.Tests.Numerics;

public class ColumnsTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(7)]
    public void ManyProductsHaveTheBitsOfEachAlone(int count)
    {
        var random = new RandomStream(1);
        double[] Column() => [.. Enumerable.Range(0, 100).Select(_ => random.NextNormal())];
        var values = Column();
        double[][] columns = [.. Enumerable.Range(0, count).Select(_ => Column())];
        var products = new double[count];

        Columns.Dots(values, columns, products);

        Assert.Equal(columns.Select(column => Vectors.Dot(values, column)), products);
    }
}
