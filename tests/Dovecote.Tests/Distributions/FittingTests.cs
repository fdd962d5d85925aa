using Dovecote.Distributions;

namespace Dovecote.Tests.Distributions;

public class FittingTests
{
    private static double[] X => Scipy.Get("x");

    private static double[] Weights => Scipy.Get("weights");

    private static double[][] Points => [.. X.Zip(Scipy.Get("y"), (x, y) => new[] { x, y })];

    [Fact]
    [Trait("Speed", "Slow")]
    public void Weighted_fits_agree_with_scipy_on_repeated_values()
    {
        var normal = MaximumLikelihood.Normal(X, Weights);
        Scipy.AssertClose(Scipy.Get("normal"), [normal.Location, normal.Scale], 1e-12);
        var logNormal = MaximumLikelihood.LogNormal(X, Weights);
        Scipy.AssertClose(Scipy.Get("lognormal"), [logNormal.Scale, 0, Math.Exp(logNormal.Location)], 1e-12);
        Assert.Equal(Scipy.Get("laplace")[1], MaximumLikelihood.Laplace(X, Weights).Scale, 1e-12);
        Assert.Equal(normal.Location, MaximumLikelihood.Exponential(X, Weights).Mean, 1e-12);
        var gamma = MaximumLikelihood.Gamma(X, Weights);
        Scipy.AssertClose(Scipy.Get("gamma"), [gamma.Shape, 0, 1 / gamma.Rate], 1e-9);
        var beta = MaximumLikelihood.Beta([.. X.Select(x => x / 50)], Weights);
        Scipy.AssertClose(Scipy.Get("beta"), [beta.A, beta.B, 0, 1], 1e-7);
        var joint = MaximumLikelihood.MultivariateNormal(Points, Weights);
        Scipy.AssertClose(
            Scipy.Get("covariance"), Enumerable.Range(0, 4).Select(n => joint.Covariance(n / 2, n % 2)), 1e-12);

        // A search by simplex, scipy's for the first and ours for the second, stops after about five digits.
        var weibull = MaximumLikelihood.Weibull(X, Weights);
        Scipy.AssertClose(Scipy.Get("weibull"), [weibull.Shape, 0, weibull.Scale], 1e-4);
        var gumbel = MaximumLikelihood.Of(p => new Gumbel(p[0], p[1]), [0, 1], X, Weights);
        Scipy.AssertClose(Scipy.Get("gumbel"), [gumbel.Location, gumbel.Scale], 1e-4);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Histograms_and_kernel_estimates_agree_with_scipy()
    {
        var histogram = Histogram.FromSample(X, Weights, bins: 12);
        Scipy.AssertClose(
            Scipy.Get("histogram"),
            [histogram.LogDensity(5), histogram.Cdf(5), histogram.Quantile(0.9), histogram.Mean, histogram.Variance],
            1e-10);
        var line = KernelDensity.Of(X, Weights);
        Scipy.AssertClose(Scipy.Get("kde"), [line.LogDensity(5), line.LogDensity(200), line.Cdf(5)], 1e-10);
        Assert.Equal(5, line.Quantile(line.Cdf(5)), 1e-9);
        var plane = KernelDensity.Of(Points, Weights);
        Scipy.AssertClose(Scipy.Get("kde2"), [plane.LogDensity([5, 4]), plane.LogDensity([60, -9])], 1e-10);
    }

    [Fact]
    public void The_empirical_cdf_steps_at_each_value_by_its_weight()
    {
        var empirical = new Empirical([2.5, -1, 2.5, 7, double.NaN], [1, 2, 3, 2, 0]);
        Assert.Equal([0, 0.25, 0.25, 0.75, 1], new[] { -2, -1, 2.4, 2.5, 7 }.Select(empirical.Cdf));
        Assert.Equal([-1, 2.5, 2.5, 7], new[] { 0.25, 0.26, 0.75, 0.76 }.Select(empirical.Quantile));
        Assert.Equal(0.25, empirical.Truncate(2.5).Survival(3) * 0.75, 1e-15);
    }

    [Fact]
    public void Expectation_maximisation_recovers_mixtures_of_numbers_counts_and_points()
    {
        // Tolerances are five standard errors for components that hardly overlap.
        var random = new RandomStream(1);
        double[] Draw(Distribution truth) => [.. Enumerable.Range(0, 1000).Select(_ => truth.Sample(random))];
        var normals = MaximumLikelihood.Mixture(
            MaximumLikelihood.Normal, 2, Draw(new Mixture([new Normal(-1.5, 0.5), new Normal(2, 0.2)], [3, 7])));
        var (weight, left) = normals.Weights.Zip(normals.Components.Cast<Normal>()).MinBy(part => part.Second.Location);
        Assert.Equal(0.3, weight, 5 * Math.Sqrt(0.21 / 1000));
        Assert.Equal(-1.5, left.Location, 5 * 0.5 / Math.Sqrt(300));
        Assert.Equal(0.5, left.Scale, 5 * 0.5 / Math.Sqrt(600));

        var counts = MaximumLikelihood.Mixture(
            MaximumLikelihood.Poisson, 2, Draw(new Mixture([new Poisson(2), new Poisson(30)])));
        Assert.Equal(30, counts.Components.Max(part => part.Mean), 5 * Math.Sqrt(30.0 / 500));

        double[,] shape = { { 1, 0.8 }, { 0.8, 1 } };
        var truth = new JointMixture(
            [
                new MultivariateNormal([0, 0], shape),
                new MultivariateNormal([9, 0], shape),
                new MultivariateNormal([0, 9], shape),
            ]);
        var points = Enumerable.Range(0, 900).Select(_ => new double[2]).ToList();
        points.ForEach(point => truth.Sample(random, point));
        var fitted = MaximumLikelihood.Mixture(MaximumLikelihood.MultivariateNormal, 3, points);
        Assert.All(fitted.Components, part => Assert.Equal(0.8, part.Covariance(0, 1), 5 * Math.Sqrt(1.64 / 300)));
        Assert.True(points.Sum(x => fitted.LogDensity(x) - truth.LogDensity(x)) > 0);
    }

    [Fact]
    public void A_narrow_sample_far_from_zero_can_be_fitted()
    {
        double[] values = [1000.001, 999.999, 1000.002, 999.998];
        Assert.Equal(1, MaximumLikelihood.Gamma(values).Variance / 2.5e-6, 1e-5);
        Assert.Equal(1, MaximumLikelihood.Beta([.. values.Select(x => x - 999.5)]).Variance / 2.5e-6, 1e-3);
    }

    [Fact]
    public void Samples_that_cannot_be_fitted_say_why()
    {
        static void Refused(string fault, Func<object> fit) =>
            Assert.Contains(fault, Assert.Throws<InvalidInputException>(fit).Message);
        Refused("At least one", () => MaximumLikelihood.Normal([]));
        Refused("all are 2", () => MaximumLikelihood.Normal([2, 2]));
        Refused("finite", () => KernelDensity.Of([1, double.NaN]));
        Refused("2 values but 1 weights", () => Histogram.FromSample([1, 2], [1]));
        Refused("positive, but one is -1", () => MaximumLikelihood.Mixture(MaximumLikelihood.Gamma, 2, [1, 2, -1]));
        Refused("Ask for fewer", () => MaximumLikelihood.Mixture(MaximumLikelihood.Normal, 3, [1, 1, 2, 2]));
        Refused("added", () => MaximumLikelihood.Dirichlet([[0.2, 0.3], [0.5, 0.5]]));
        Refused("every value is possible", () => MaximumLikelihood.Of(p => new Uniform(0, p[0]), [1], [5]));
    }
}
