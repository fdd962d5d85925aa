using System.Globalization;
using Dovecote.Distributions;
using Dovecote.Explorers;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Explorers;

public class RecoveryTests
{
    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("nuts")]
    [InlineData("automala")]
    public void A_normal_in_100_dimensions_with_scales_over_four_decades_is_recovered(string name)
    {
        double[] scales = [.. Enumerable.Range(0, 100).Select(i => Math.Pow(10, -2 + (4.0 * i / 99)))];

        var run = Mcmc.Run(
            Densities.Bare(100, Densities.Normal(i => scales[i])), new() { Explorer = Explorer.FromName(name) });

        Assert.Empty(run.Warnings);
        foreach (var (parameter, scale) in run.Draws.Names.Zip(scales))
        {
            AssertExpectation(0, run.Draws[parameter].Select(x => x / scale), chains: 4, maxError: 0.04);
            AssertExpectation(1, run.Draws[parameter].Select(x => x * x / (scale * scale)), chains: 4, maxError: 0.06);
        }
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Tempering_reaches_the_neck_of_a_funnel()
    {
        var run = ParallelTempering.Run(Densities.Bare(10, Densities.Funnel), new() { Rounds = 14, Refine = false });

        var logVariances = run.Draws["x.1"];
        AssertExpectation(0, logVariances, chains: 1, maxError: 0.3);
        AssertExpectation(9, logVariances.Select(v => v * v), chains: 1, maxError: 1.2);
        AssertExpectation(
            StandardNormal.Cdf(-1.5), logVariances.Select(v => v < -4.5 ? 1.0 : 0), chains: 1, maxError: 0.025);
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData(true)]
    [InlineData(false)]
    public void Tempering_weighs_two_separated_modes_in_20_dimensions(bool hasPrior)
    {
        var model = hasPrior
            ? Densities.WithNormalPrior(20, 3, Densities.TwoModes)
            : Densities.Bare(20, Densities.TwoModes);

        var run = ParallelTempering.Run(model, new() { Rounds = 12, Chains = 16, Refine = false });

        AssertExpectation(0.8, run.Draws.Rows().Select(x => x.Sum() > 0 ? 1.0 : 0), chains: 1, maxError: 0.04);
        AssertEvidence(hasPrior ? -20 * Math.Log(3) : 10 * Math.Log(Math.Tau), run.Evidence, 0.1);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void The_default_with_gradients_still_crosses_the_ripples_of_Rastrigin()
    {
        var likelihood = Densities.Function((x, gradient) =>
        {
            var sum = 0.0;
            for (var i = 0; i < x.Length; i++)
            {
                var (sine, cosine) = Math.SinCos(Math.Tau * x[i]);
                sum -= Math.Log(4991.2175) + (x[i] * x[i]) - (10 * cosine);
                gradient[i] = (-2 * x[i]) - (10 * Math.Tau * sine);
            }

            return sum;
        });
        var model = Model.From(Enumerable.Repeat(Distribution.Parse("uniform(-5.12, 5.12)"), 10), likelihood);

        AssertEvidence(
            -23.2630, ParallelTempering.Run(model, new() { Chains = 14, Rounds = 11, Refine = false }).Evidence, 0.2);
    }

    [Theory]
    [MemberData(nameof(InvarianceTests.Names), MemberType = typeof(InvarianceTests))]
    public void Every_kernel_finds_a_narrow_posterior_far_from_its_start(string name)
    {
        var model = Densities.Bare(2, Densities.Normal(i => i == 0 ? 1e-9 : 1e3, mean: 1000));

        var run = Mcmc.Run(model, new() { Explorer = Explorer.FromName(name) });

        AssertExpectation(1, run.Draws["x.1"].Select(x => Math.Pow((x - 1000) / 1e-9, 2)), chains: 4, maxError: 0.12);
        AssertExpectation(1, run.Draws["x.2"].Select(x => Math.Pow((x - 1000) / 1e3, 2)), chains: 4, maxError: 0.12);
    }

    [Theory]
    [MemberData(nameof(InvarianceTests.Names), MemberType = typeof(InvarianceTests))]
    public void Every_kernel_gives_the_evidence_under_tempering(string name)
    {
        var model = Densities.WithNormalPrior(3, 2, Densities.Chained(0.9));

        var run =
            ParallelTempering.Run(model, new() { Explorer = Explorer.FromName(name), Chains = 6, Refine = false });

        AssertEvidence(Math.Log(1 - 0.81) - (3 * Math.Log(2)), run.Evidence, 0.15);
    }

    [Theory]
    [InlineData("rwm", 0.241)]
    [InlineData("mala", 0.574)]
    [InlineData("hmc:accept=0.7", 0.7)]
    [InlineData("nuts", 0.9)]
    public void Step_sizes_are_adapted_to_the_acceptance_asked_for(string name, double target)
    {
        var run = Mcmc.Run(Densities.Bare(30, Densities.Standard),
            new() { Explorer = Explorer.FromName(name), Chains = 16, Draws = 200 });

        Assert.InRange(run.Acceptance!.Value, target - 0.07, target + 0.07);
    }

    [Fact]
    public void A_dense_preconditioner_is_chosen_where_it_shortens_trajectories()
    {
        var model = Densities.Bare(6, Densities.Chained(0.99));
        double Leapfrogs(Preconditioning shape) =>
            Mcmc.Run(model,
                new() { Explorer = new Nuts { Preconditioning = shape }, Draws = 100 }).Draws["n_leapfrog__"].Average();

        Assert.InRange(Leapfrogs(Preconditioning.Automatic), 1, 8);
        Assert.InRange(Leapfrogs(Preconditioning.Diagonal), 16, 1023);
    }

    [Fact]
    public void A_change_of_variables_removes_the_divergences_at_an_edge()
    {
        var exponential = Densities.Bare(1, (x, gradient) =>
        {
            gradient[0] = -1;
            return x[0] > 0 ? -x[0] : double.NegativeInfinity;
        });

        var plain = Mcmc.Run(exponential);
        var changed = Mcmc.Run(exponential, new() { Explorer = new ChangeOfVariables(new Nuts(), Bijector.Log(0)) });

        Assert.InRange(changed.Divergences, 0, plain.Divergences / 100);
        AssertMean(1, plain.Parameters["x.1"]);
        AssertMean(1, changed.Parameters["x.1"]);
    }

    [Fact]
    public void The_example_of_a_custom_kernel_prints_the_means_of_its_gammas()
    {
        var lines = new Child(Repository.Built("CustomKernel")).Succeed().Output.Split('\n');

        foreach (var (line, mean, sd) in new[] { (lines[0], 3.0, Math.Sqrt(3)), (lines[1], 500, 100 * Math.Sqrt(5)) })
        {
            var words = line.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries);
            var error = sd / Math.Sqrt(double.Parse(words[^1], CultureInfo.InvariantCulture));
            Assert.InRange(
                double.Parse(words[2], CultureInfo.InvariantCulture), mean - (4.5 * error), mean + (4.5 * error));
        }
    }

    /// <summary>Within four and a half Monte Carlo errors, which must themselves be no larger than stated.</summary>
    private static void AssertExpectation(double exact, IEnumerable<double> values, int chains, double maxError)
    {
        double[] all = [.. values];
        var (mean, sd) = MathNet.Numerics.Statistics.ArrayStatistics.MeanStandardDeviation(all);
        var error = sd / Math.Sqrt(Convergence.MeanEss(all, chains));
        Assert.InRange(error, 0, maxError);
        Assert.InRange(mean, exact - (4.5 * error), exact + (4.5 * error));
    }
}
