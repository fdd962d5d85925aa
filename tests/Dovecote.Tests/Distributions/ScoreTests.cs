using Dovecote.Distributions;

namespace Dovecote.Tests.Distributions;

/// <summary>The maps from normal scores to parameters, far into both tails.</summary>
public class ScoreTests
{
    private static readonly double[] Scores = [-35, -20, -9, -7, -5, -0.3, 1, 5, 7, 9, 20, 35];
    private static readonly double[,] Scale = { { 4, 1 }, { 1, 2 } };

    private static readonly Dictionary<string, JointDistribution> Joints = new()
    {
        ["normal"] = new MultivariateNormal([1, 2], Scale),
        ["student"] = new MultivariateStudentT(30, [1, 2], Scale),
        ["dirichlet"] = new Dirichlet(20, 30, 40),
        ["product"] = new Product(new Gamma(2, 3), new Dirichlet(30, 20), new MultivariateNormal([1, 2], Scale)),
    };

    [Fact]
    [Trait("Speed", "Slow")]
    public void Every_family_gives_scipys_quantiles()
    {
        foreach (var family in Scipy.Families)
        {
            var ours = Distribution.Parse(family.Name);
            foreach (var point in family.Value.GetProperty("points").EnumerateArray().Select(Scipy.Numbers))
            {
                var x = ours.AtScore((point[1] == 1 ? -1 : 1) * StandardNormal.Quantile(point[0]));
                Assert.True(Scipy.IsClose(point[2], x, 1e-9, ours is Truncated ? 1e-11 : 0), $"{family.Name} at {x}");
            }
        }
    }

    /// <summary>scipy has no digits in some of these tails, but it vouches for the densities.</summary>
    [Fact]
    [Trait("Speed", "Slow")]
    public void Every_family_leaves_beyond_its_value_the_integral_of_its_density()
    {
        List<string> misses = [];
        string[] cut = ["gamma(2, 1) T[1, 30]", "student_t(4, 0, 1) T[-2, 0]", "poisson(30) T[5, ]"];
        foreach (var name in Scipy.Families.Select(family => family.Name).Concat(cut))
        {
            var prior = Distribution.Parse(name);
            foreach (var score in Scores.Where(score => score == prior.Reach.Clamp(score)))
            {
                // The wanted tail lies between those of the value's neighbours.
                var (x, side, wanted) = (prior.AtScore(score), Math.Sign(score), StandardNormal.Cdf(-Math.Abs(score)));
                var step = side * (prior.IsDiscrete ? 0.5 : Math.Max(1e-12 * Math.Abs(x), 1e-300));
                double outer = Beyond(prior, x + step, side), inner = Beyond(prior, x - step, side);
                if (!(outer <= wanted * (1 + 1e-6) && inner >= wanted * (1 - 1e-6)))
                {
                    misses.Add(Text.Of($"{name} at {score}: {x} leaves {outer} to {inner}, not {wanted}"));
                }
            }

            Assert.True(name.Contains("T[20") || prior.Reach is { Low: < -34, High: > 34 }, name);
        }

        Assert.True(misses.Count == 0, string.Join('\n', misses));
    }

    [Theory]
    [InlineData("normal(0, 1000)")]
    [InlineData("uniform(-1, 1)")]
    [InlineData("cauchy(0, 1e20)")]
    [InlineData("lognormal(0, 100)")]
    [InlineData("gamma(0.001, 0.001)")]
    [InlineData("inv_gamma(0.001, 0.001)")]
    [InlineData("weibull(0.1, 1)")]
    [InlineData("pareto(1, 0.01)")]
    [InlineData("student_t(0.1, 0, 1)")]
    [InlineData("beta(0.01, 0.01)")]
    [InlineData("half_cauchy(5)")]
    [InlineData("normal(0, 1) T[30, ]")]
    public void Any_score_gives_a_finite_value_inside_the_support_and_a_finite_slope(string name)
    {
        var prior = Distribution.Parse(name);
        var map = Model.From([prior], _ => 0).Unbounded().Map!;
        var previous = double.NegativeInfinity;
        foreach (var score in (double[])[-1e300, -38, .. Scores, 38, 1e300])
        {
            double[] x = [0], gradient = [1];
            map.Map([score], x);
            map.PullBack([score], x, gradient);

            Assert.True(x[0] > prior.Lower && x[0] < prior.Upper && x[0] >= previous, $"{x[0]} at {score}");
            Assert.InRange(gradient[0], 0, Math.Abs(score) > 37 ? 0 : double.MaxValue);
            previous = x[0];
        }
    }

    [Theory]
    [InlineData("normal(3, 2)")]
    [InlineData("cauchy(0, 5)")]
    [InlineData("gamma(3, 2)")]
    [InlineData("lognormal(1, 2)")]
    [InlineData("half_normal(2)")]
    [InlineData("normal")]
    [InlineData("student")]
    [InlineData("dirichlet")]
    [InlineData("product")]
    public void The_gradient_and_the_inverse_are_right_in_both_tails(string name)
    {
        var model = Model.From(Joints.GetValueOrDefault(name) ?? Distribution.Parse(name), _ => 0).Unbounded();
        double[] Image(double[] z) => model.Parameters(z, new double[z.Length]).ToArray();
        foreach (var score in Scores)
        {
            // The logs of the parameters show an error in a tiny one.
            double[] z = [.. Enumerable.Range(0, model.Dimension).Select(i => score / (1 + (0.1 * i)))], x = Image(z);
            double[] gradient = [.. x.Select(value => 1 / value)], inverse = new double[z.Length];
            model.Map!.PullBack(z, x, gradient);
            for (var i = 0; i < z.Length; i++)
            {
                double Shifted(double step) =>
                    Image([.. z.Select((y, j) => j == i ? y + step : y)]).Sum(value => Math.Log(Math.Abs(value)));
                var expected = (Shifted(1e-4) - Shifted(-1e-4)) / 2e-4;
                Assert.True(Scipy.IsClose(expected, gradient[i], 1e-4, 1e-6), $"{i} at {score}: {gradient[i]}");
            }

            Assert.True(model.Map.TryInvert(x, inverse));
            Scipy.AssertClose(x, Image(inverse), 1e-7);
        }
    }

    [Fact]
    public void A_joint_prior_reaches_its_upper_tail()
    {
        double[] Image(JointDistribution prior, params double[] z) =>
            Model.From(prior, _ => 0).Unbounded().Parameters(z, new double[z.Length]).ToArray();

        Scipy.AssertClose([61, 17 + (20 * Math.Sqrt(1.75))], Image(Joints["normal"], 30, 20), 1e-12);
        Scipy.AssertClose([1, StandardNormal.Cdf(-30)], Image(new Dirichlet(1, 1), 30, 0), 1e-9);
        Assert.All(
            Image(new MultivariateStudentT(1, [1, 2], Scale), 37, 37), value => Assert.True(double.IsFinite(value)));
    }

    [Fact]
    public void A_discrete_value_is_inverted_to_a_score_that_gives_it()
    {
        var prior = new Poisson(200);

        Assert.All([0.0, 1, 200, 400, 700], count => Assert.Equal(count, prior.AtScore(prior.ScoreOf(count))));
    }

    [Fact]
    public void A_model_and_its_unbounded_form_know_how_far_each_score_reaches()
    {
        static Distribution Foreign(Func<double, double> ppf, Func<double, double>? isf = null) => new QuantileFunction(
            (p, x) => x[0] = ppf(p[0]), false, false, isf is null ? null : (q, x) => x[0] = isf(q[0]));
        var ppf = StandardNormal.Quantile;
        (Distribution Prior, double Low, double High)[] cases =
        [
            (new Uniform(0, 1), double.NegativeInfinity, double.PositiveInfinity),
            (new Gamma(2, 1), -37, 37),
            (new Normal(0, 1).Truncate(30), -37, 21.48),
            (Foreign(ppf), -37, 8.21),
            (Foreign(ppf, q => -ppf(q)), -37, 37),
            (Foreign(ppf, q => ppf(1 - q)), -37, 8.21),
            (Foreign(ppf, q => q < 1e-50 ? throw new ModelFailureException("Too far.") : -ppf(q)), -37, 14),
            (Foreign(p => ppf(p + 1 - 1)), -8, 8),
            (new Mixture([new Normal(0, 1), Foreign(ppf)]), -37, 8.21),
            (new Subtracted(), -37, 8),
        ];
        var model = Model.From(cases.Select(entry => entry.Prior), _ => 0, new() { Periodic = [new(0)] });

        foreach (var form in (Model[])[model, model.Unbounded()])
        {
            Assert.All(cases, (entry, i) =>
            {
                Assert.Equal(entry.Low, form.Reach(i).Low, 0.01);
                Assert.Equal(entry.High, form.Reach(i).High, 0.01);
                Assert.True(double.IsFinite(entry.Prior.AtScore(50) - entry.Prior.AtScore(-50)));
            });
        }

        Assert.Equal(0.25, model.Unbounded().Parameters(Space.Filled(cases.Length, 0.25), new double[cases.Length])[0]);
        Assert.Equal(
            (-37, ScoreRange.EndOfCube), Model.FromTransform(1, (u, x) => u.CopyTo(x), _ => 0).Unbounded().Reach(0));
        Assert.Equal(ScoreRange.EndOfCube, -StandardNormal.Quantile(1 - Math.BitDecrement(1.0)), 1e-12);
        Assert.Equal(double.PositiveInfinity, Model.FromDensity(1, _ => 0).Reach(0).High);
    }

    /// <summary>The probability on one side of x: a sum, or the trapezoidal rule in the log of the distance.</summary>
    private static double Beyond(Distribution prior, double x, int side)
    {
        double sum = 0, end = side > 0 ? prior.Upper : prior.Lower, room = side * (end - x);
        if (prior.IsDiscrete)
        {
            for (var k = 0.5; k <= Math.Min(room, 20_000); k++)
            {
                sum += Math.Exp(prior.LogDensity(x + (side * k)));
            }

            return sum;
        }

        // A tail that is too heavy, or too near an end, to be integrated in doubles has nothing to hold to.
        if (room <= 0 || Math.Abs(x) > 1e290 || room < Math.Max(1e-7 * Math.Abs(x), 1e-200) && double.IsFinite(room))
        {
            return room <= 0 ? 0 : side > 0 ? prior.Survival(x) : prior.Cdf(x);
        }

        const double Step = 0.125;
        for (var s = -700.0; s < 700; s += Step)
        {
            var share = Tails.FromLogOdds(s);
            var (at, logSlope) = double.IsFinite(room)
                ? (share.IsLow ? x + (side * room * share.Below) : end - (side * room * share.Above),
                    Math.Log(room) + share.LogBelow + share.LogAbove)
                : (x + (side * Math.Exp(s)), s);
            sum += at == end ? 0 : Step * Math.Exp(prior.LogDensity(at) + logSlope);
        }

        return sum;
    }

    /// <summary>A user's exponential distribution, whose upper tail is 1 less its cdf.</summary>
    private sealed class Subtracted() : Family(0)
    {
        protected override double LogDensityAt(double x) => -x;

        protected override Tails TailsAt(double x) => Tails.FromBelow(-Elementary.ExpM1(-x));
    }
}
