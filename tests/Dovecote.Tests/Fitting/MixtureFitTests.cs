namespace Dovecote.Tests.Fitting;

public class MixtureFitTests
{
    private readonly RandomStream _random = new(1);

    [Theory]
    [InlineData(5)]
    [InlineData(30)]
    [InlineData(300)]
    public void A_normal_sample_gets_one_component(int dimension) =>
        Assert.Single(Fit(Points(2000, dimension, (_, _) => _random.NextNormal())).Components);

    [Fact]
    public void Modes_apart_in_one_of_twenty_coordinates_get_their_weights()
    {
        var points = Points(3000, 20, (n, i) => _random.NextNormal() + (i == 7 && n % 2 == 0 ? 50 : 0));

        var mixture = Fit(points, [.. Enumerable.Range(0, 3000).Select(n => n % 2 == 0 ? 1.0 : 4)]);

        Assert.Equal(0.2, mixture.Weights.Where((_, k) => mixture.Components[k].Shape.Centre[7] > 25).Sum(), 1e-3);
    }

    [Fact]
    public void A_spike_inside_a_slab_gets_a_component_of_its_own()
    {
        var mixture = Fit(Points(2000, 2, (n, _) => _random.NextNormal() * (n % 2 == 0 ? 1e-4 : 1)));

        Assert.Equal(0.5, mixture.Weights.Where((_, k) => mixture.Components[k].Shape.Scales[0] < 1e-3).Sum(), 0.01);
    }

    [Fact]
    public void A_narrow_ridge_far_from_zero_stays_narrow()
    {
        var along = 0.0;
        var mixture = Fit(Points(
            2000, 10, (_, i) => 1e6 + (i == 9 ? along + (1e-4 * _random.NextNormal()) : along = _random.NextNormal())));

        Assert.InRange(Assert.Single(mixture.Components).Shape.Factor![^1], 0.8e-4, 1.2e-4);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(500)]
    public void Few_points_and_a_constant_coordinate_still_give_a_density(int count)
    {
        var points = Points(count, 4, (_, i) => i == 2 ? 3 : _random.NextNormal());

        Assert.True(double.IsFinite(Fit(points).Evaluate(points[0])));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(101)]
    public void The_density_at_many_points_equals_that_at_each(int dimension)
    {
        var mixture = Fit(Points(3000, dimension, (n, _) => (_random.NextNormal() * (1 + (n % 3))) + (20 * (n % 3))));
        var points = Points(7, dimension, (n, _) => Math.Pow(10, n - 1) * _random.NextNormal());

        var densities = mixture.LogDensities(points);

        Assert.True(mixture.Components.Length > 1);
        Assert.All(Enumerable.Range(0, 7), n => Assert.Equal(mixture.Evaluate(points[n]), densities[n], 1e-8));
    }

    private static PointSet Points(int count, int dimension, Func<int, int, double> value) =>
        new(dimension, [.. Enumerable.Range(0, count * dimension).Select(i => value(i / dimension, i % dimension))]);

    private static ProposalMixture Fit(PointSet points, double[]? weights = null) => MixtureFit.Fit(
        new(points, weights ?? Space.Filled(points.Count, 1)), Space.Real(points.Dimension), bends: false);
}
