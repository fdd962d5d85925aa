namespace Dovecote.Tests.Estimating;

public class ParetoTailTests
{
    [Theory]
    [InlineData(-0.5)]
    [InlineData(0.3)]
    [InlineData(0.9)]
    public void Pareto_k_is_the_shape_of_the_tail(double shape)
    {
        var random = new RandomStream(1);
        double[] weights =
            [.. Enumerable.Range(0, 100_000).Select(_ => (Math.Pow(random.NextOpen(), -shape) - 1) / shape)];

        Assert.Equal(
            shape, ParetoTail.Shape(weights), 4 * (1 + Math.Abs(shape)) / Math.Sqrt(3 * Math.Sqrt(weights.Length)));
    }
}
