using Dovecote.Distributions;

namespace Dovecote.Tests.Distributions;

public class FamilyTests
{
    [Fact]
    [Trait("Speed", "Slow")]
    public void Densities_tails_quantiles_and_moments_agree_with_scipy()
    {
        List<string> misses = [];
        foreach (var family in Scipy.Families)
        {
            var ours = Distribution.Parse(family.Name);
            void Compare(string what, double expected, double actual, double relative, double absolute = 0)
            {
                if (!Scipy.IsClose(expected, actual, relative, absolute))
                {
                    misses.Add(Text.Of($"{family.Name} {what}: scipy {expected}, ours {actual}"));
                }
            }

            var points = family.Value.GetProperty("points").EnumerateArray().Select(Scipy.Numbers).ToList();
            Assert.True(points.Count >= 10, family.Name);

            // Next to a cut, a probability is a difference of two others, so its accuracy is absolute.
            var isCut = ours is Truncated;
            foreach (var point in points)
            {
                var (tail, x) = (point[0], point[2]);
                var quantile = point[1] == 1 ? ours.UpperQuantile(tail) : ours.Quantile(tail);
                Compare(Text.Of($"quantile {tail} {point[1]}"), x, quantile, 1e-9, isCut ? 1e-11 : 0);
                Compare(Text.Of($"log density at {x}"), point[3], ours.LogDensity(x), 1e-9, 1e-10);
                Compare(
                    Text.Of($"cdf at {x}"), point[4], ours.Cdf(x), 1e-9,
                    isCut && double.IsFinite(ours.Lower) ? 1e-13 : 0);
                Compare(Text.Of($"survival at {x}"), point[5], ours.Survival(x), 1e-9);
            }

            var (support, moments) = (
                Scipy.Numbers(family.Value.GetProperty("support")), Scipy.Numbers(family.Value.GetProperty("moments")));
            Compare("lower end", support[0], ours.Lower, 1e-15);
            Compare("upper end", support[1], ours.Upper, 1e-15);
            foreach (var (expected, actual) in moments.Zip([ours.Mean, ours.Variance]))
            {
                Compare("moment", double.IsFinite(expected) ? expected : 0, double.IsFinite(actual) ? actual : 0, 1e-7);
            }
        }

        Assert.True(misses.Count == 0, string.Join('\n', misses));
        Assert.Equal(
            PriorCatalogue.Names.Order(),
            Scipy.Families.Select(family => family.Name.Split('(')[0]).Distinct().Order());
    }

    [Fact]
    public void The_unit_uniform_gives_back_its_argument_bit_for_bit()
    {
        var (uniform, random) = (Distribution.Parse("uniform(0, 1)"), new RandomStream(1));
        double[] all =
        [
            0, double.Epsilon, 1e-300, Math.BitDecrement(1.0), 1,
            .. Enumerable.Range(0, 1000).Select(_ => Math.Pow(random.NextOpen(), 3)),
        ];
        Assert.Equal(all, all.Select(uniform.Quantile));
    }

    [Theory]
    [InlineData("gamma(0.001, 0.001)")]
    [InlineData("gamma(1e9, 1e-3)")]
    [InlineData("inv_gamma(0.001, 0.001)")]
    [InlineData("beta(0.01, 0.01)")]
    [InlineData("beta(1e7, 3e7)")]
    [InlineData("beta(1, 1e9)")]
    [InlineData("student_t(1e12, 1000, 0.001)")]
    [InlineData("student_t(0.05, 0, 1e-30)")]
    [InlineData("von_mises(0, 1e4)")]
    [InlineData("skew_normal(0, 1, 100)")]
    [InlineData("gamma(2, 1) T[500, 501]")]
    [InlineData("poisson(1e9)")]
    [InlineData("poisson(3) T[1.5, 9]")]
    [InlineData("binomial(1e9, 0.5)")]
    [InlineData("binomial(5, 1)")]
    [InlineData("neg_binomial_2(1e6, 0.01)")]
    public void Extreme_parameters_give_quantiles_that_invert_the_cdf(string prior)
    {
        var distribution = Distribution.Parse(prior);
        foreach (var p in (double[])[1e-12, 1e-6, 0.01, 0.3, 0.5, 0.6, 0.99, 1 - 1e-6])
        {
            var x = distribution.Quantile(p);
            var step = distribution.IsDiscrete ? 1 : Math.Max(1e-12 * Math.Abs(x), 1e-320);
            var (before, after) = (x - step, distribution.IsDiscrete ? x : x + step);
            Assert.InRange(p, distribution.Cdf(before) * (1 - 1e-8), distribution.Cdf(after) * (1 + 1e-8));
        }
    }

    [Fact]
    public void The_gamma_tails_do_not_jump_where_the_method_changes()
    {
        Gamma below = new(1e6, 1), above = new(Math.BitIncrement(1e6), 1);
        foreach (var z in (double[])[-30, -3, 0, 3, 30])
        {
            Assert.Equal(1, above.TailsOf(1e6 + (1e3 * z)).Smaller / below.TailsOf(1e6 + (1e3 * z)).Smaller, 1e-9);
        }
    }

    [Theory]
    [InlineData("normal(0, 1) T[0, ]")]
    [InlineData("gamma(2, 3)")]
    [InlineData("beta(2, 3)")]
    [InlineData("student_t(3, 0, 1)")]
    [InlineData("skew_normal(0, 1, 2)")]
    [InlineData("poisson(4)")]
    public void Quantiles_allocate_nothing_after_the_first(string prior)
    {
        var distribution = Distribution.Parse(prior);
        var sum = distribution.Quantile(0.3) + distribution.Quantile(1e-20);
        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var p = 0.999; p > 1e-15; p *= 0.7)
        {
            sum += distribution.Quantile(p);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.True(double.IsFinite(sum));
    }

    [Fact]
    public void Arguments_outside_the_support_have_defined_answers()
    {
        var gamma = new Gamma(2, 1);
        double[] outside = [-1, double.PositiveInfinity, double.NaN];
        Assert.Equal([double.NegativeInfinity, double.NegativeInfinity, double.NaN], outside.Select(gamma.LogDensity));
        Assert.Equal([0, 1, double.NaN], outside.Select(gamma.Cdf));
        Assert.Equal([0, double.PositiveInfinity, double.NaN], new[] { 0, 1, 1.5 }.Select(gamma.Quantile));
        Assert.Equal(double.NaN, gamma.UpperQuantile(-1e-30));
        Assert.Equal(double.NegativeInfinity, new Poisson(2).LogDensity(1.5));
        Assert.True(Distribution.Parse("half_normal(1)").Quantile(1e-300) > 0);
    }

    [Fact]
    public void A_quantile_function_alone_makes_a_distribution()
    {
        Distribution mine = new QuantileOnly(new Gamma(3, 2)), exact = new Gamma(3, 2);
        double[] Figures(Distribution d) =>
            [
                d.Lower, d.Upper, d.Mean, d.Variance, d.Cdf(1e-20), d.Cdf(2), d.LogDensity(2), d.LogDensity(-1),
                d.Truncate(1, 2).Quantile(0.3),
            ];
        Scipy.AssertClose(Figures(exact), Figures(mine), 1e-6);
        (mine, exact) = (new QuantileOnly(new Binomial(9, 0.3)), new Binomial(9, 0.3));
        Scipy.AssertClose(Figures(exact), Figures(mine), 1e-9);
    }

    [Fact]
    public void A_density_and_its_tails_make_a_family()
    {
        var mine = new Kumaraswamy(2, 5);
        Assert.Equal(Math.Sqrt(1 - Math.Pow(0.7, 0.2)), mine.Quantile(0.3), 1e-12);
        Assert.Equal(5 * MathNet.Numerics.SpecialFunctions.Beta(1.5, 5), mine.Mean, 1e-9);
    }

    [Fact]
    public void A_mixture_inverts_its_cdf_across_a_gap_and_on_the_integers()
    {
        var apart = new Mixture([new Normal(-50, 0.1), new Normal(1000, 0.001)], [1, 3]);
        Assert.Equal(new Normal(-50, 0.1).Quantile(0.4), apart.Quantile(0.1), 1e-9);
        Assert.Equal(new Normal(1000, 0.001).Quantile(0.2), apart.Quantile(0.4), 1e-9);
        Assert.Equal(737.5, apart.Mean, 1e-9);
        var inflated = new Mixture([new DiscreteUniform(0, 0), new Poisson(20)], [0.3, 0.7]);
        Assert.Equal([0, 20], [inflated.Quantile(0.29), inflated.Quantile(0.65)]);
        Assert.Equal((0.7 * 420) - (14 * 14), inflated.Variance, 1e-9);
        Assert.Throws<InvalidInputException>(() => new Mixture([new Poisson(1), new Normal(0, 1)]));
    }

    private sealed class QuantileOnly(Distribution hidden) : Distribution
    {
        public override bool IsDiscrete => hidden.IsDiscrete;

        public override double Quantile(double p) => hidden.Quantile(p);
    }

    private sealed class Kumaraswamy(double a, double b) : Family(0, 1)
    {
        protected override double LogDensityAt(double x) =>
            Math.Log(a * b) + ((a - 1) * Math.Log(x)) + ((b - 1) * Math.Log(1 - Math.Pow(x, a)));

        protected override Tails TailsAt(double x) => Tails.FromAbove(Math.Pow(1 - Math.Pow(x, a), b));
    }
}
