using Dovecote.Distributions;
using MathNet.Numerics;
using static Dovecote.Tests.Nested.Targets;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Nested;

public class NestedEvidenceTests
{
    [Fact]
    public void The_coin_gets_a_precise_evidence_one_mode_and_no_warning()
    {
        var run = NestedSampling.Run(Coin);

        AssertEvidence(CoinLogZ, run.SamplerEvidence, 0.15);
        AssertEvidence(CoinLogZ, run.Evidence, 0.01);
        Assert.Equal(1, Assert.Single(run.Modes).Mass);
        Assert.Empty(run.Warnings);
    }

    [Fact]
    public void A_normal_posterior_has_its_moments_and_its_information()
    {
        var run = NestedSampling.Run(Peak(3, 0.02));

        Assert.Equal(
            -3 * (Math.Log(0.02) + Constants.LogSqrt2PiE), run.Information, 4 * run.SamplerEvidence!.Value.Error);
        Assert.Equal(run.EffectiveSize, run.Draws.Count, 0.5);
        foreach (var summary in run.Parameters.Values)
        {
            AssertMean(0.5, summary);
            Assert.Equal(0.02, summary.Sd, 4 * 0.02 / Math.Sqrt(run.EffectiveSize));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(200)]
    public void Errors_and_insertion_p_values_are_calibrated_at_any_batch_size(int batch)
    {
        const int Seeds = 60;
        var options = new NestedOptions { LivePoints = 50, BatchSize = batch, Refine = false };
        var runs = Enumerable.Range(0, Seeds)
            .Select(seed => NestedSampling.Run(Peak(2, 0.02), options with { Seed = seed })).ToList();

        var scores = runs.Select(run => run.Evidence!.Value.LogZ / run.Evidence.Value.Error).ToList();
        Assert.Equal(0, scores.Average(), 4.5 / Math.Sqrt(Seeds));
        Assert.Equal(1, Math.Sqrt(scores.Average(score => score * score)), 4 / Math.Sqrt(2 * Seeds));
        Assert.True(InsertionTest.PValue([.. runs.Select(run => run.InsertionPValue)]) > 1e-4);
    }

    [Fact]
    public void Himmelblaus_four_modes_have_their_masses()
    {
        var run = NestedSampling.Run(Himmelblau);

        AssertEvidence(-4.60517, run.Evidence, 0.01);
        var masses =
            run.Modes.ToDictionary(mode => (Math.Sign(mode.Mean[0]), Math.Sign(mode.Mean[1])), mode => mode.Mass);
        Assert.Equal(4, masses.Count);
        foreach (var (quadrant, exact)
            in new[] { ((1, 1), 0.341), ((-1, 1), 0.215), ((-1, -1), 0.159), ((1, -1), 0.285) })
        {
            // ModeJumps do not quite undo a mode's drift, which doubles the variance.
            Assert.Equal(exact, masses[quadrant], 4 * Math.Sqrt(2 * exact * (1 - exact) / run.EffectiveSize));
        }
    }

    [Fact]
    public void A_change_point_matches_its_enumeration()
    {
        int[] counts = [4, 5, 3, 6, 2, 4, 1, 2, 0, 1, 0, 1];
        double LogMarginal(int[] years) =>
            SpecialFunctions.FactorialLn(years.Sum()) - ((years.Sum() + 1) * Math.Log(years.Length + 1));
        double[] exact = [.. Enumerable.Range(1, 12)
            .Select(s => LogMarginal(counts[..s]) + LogMarginal(counts[s..]) - Math.Log(12))];
        var model = Model.From([new Exponential(1), new Exponential(1), new DiscreteUniform(1, 12)], x =>
        {
            var sum = 0.0;
            for (var year = 0; year < counts.Length; year++)
            {
                var rate = year < x[2] ? x[0] : x[1];
                sum += (counts[year] * Math.Log(rate)) - rate;
            }

            return sum;
        });

        var run = NestedSampling.Run(model);

        AssertEvidence(LogSpace.Sum(exact), run.Evidence, 0.01);
        var share = run.Draws["x.3"].Average(s => s == 6 ? 1.0 : 0);
        Assert.Equal(Math.Exp(exact[5] - LogSpace.Sum(exact)), share, 4 * Math.Sqrt(0.25 / run.EffectiveSize));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1000, 0.001)]
    public void A_bare_density_gives_its_integral_wherever_it_lies(double mean, double sd)
    {
        var run = NestedSampling.Run(Model.FromDensity(3, x => 7 + LogNormals(x, mean, sd)), Small);

        AssertEvidence(7, run.SamplerEvidence, 0.3);
        AssertEvidence(7, run.Evidence, 0.01);
        AssertMean(mean, run.Parameters["x.1"]);
        Assert.Null(run.PriorDraws);
    }

    [Fact]
    public void A_centred_hierarchy_in_unconstrained_coordinates_gives_its_integral()
    {
        var run = NestedSampling.Run(
            Model.FromDensity(5, x => LogNormal(x[0], 0, 1) + LogNormals(x[1..], 0, Math.Exp(x[0]))));

        AssertEvidence(0, run.SamplerEvidence, 0.3);
        AssertEvidence(0, run.Evidence, 0.02);
    }

    [Fact]
    public void A_prior_with_no_sampler_is_normalised_and_keeps_its_impossible_half()
    {
        var model = Model.FromPrior(
            2, LogFunction.From(x => 5 + LogNormals(x, 40, 3)),
            null, LogFunction.From(x => x[0] < 40 ? double.NegativeInfinity : LogNormals(x, 40, 4)));

        var run = NestedSampling.Run(model);

        var exact = (2 * LogNormal(0, 0, 5)) - Math.Log(2);
        AssertEvidence(exact, run.SamplerEvidence, 0.06);
        AssertEvidence(exact, run.Evidence, 0.01);
        Assert.Empty(run.Warnings);
    }

    [Fact]
    public void An_improper_prior_density_is_warned_of()
    {
        var model = Model.FromPrior(1, LogFunction.From(x => -Math.Log(1 + Math.Abs(x[0])) / 2), null, LogFunction.From(
            x => -Math.Log(1 + Math.Abs(x[0]))));

        Assert.Contains(NestedSampling.Run(model, Small).Warnings, warning => warning.Contains("prior is proper"));
    }

    [Fact]
    public void An_integer_in_a_bare_density_is_summed_over()
    {
        var model = Model.FromDensity(2, x => LogNormal(x[0], x[1], 1) - (x[1] * x[1]), new() { Integers = [1] });

        var run = NestedSampling.Run(model, Small);

        AssertEvidence(Math.Log(Enumerable.Range(-6, 13).Sum(k => Math.Exp(-k * k))), run.Evidence, 0.01);
        Assert.All(run.Draws["x.2"], k => Assert.Equal(Math.Round(k), k));
    }

    [Fact]
    public void Evaluations_dead_points_and_allocations_grow_tenfold_with_ten_times_the_live_points()
    {
        double[] Cost(int live)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            var run = NestedSampling.Run(Peak(2, 0.02), new() { LivePoints = live, Refine = false });
            return [run.Evaluations, run.DeadPoints.Count, GC.GetAllocatedBytesForCurrentThread() - before];
        }

        var ratios = Cost(5000).Zip(Cost(500), (large, small) => large / small).ToArray();

        Assert.InRange(ratios[0], 9, 11);
        Assert.InRange(ratios[1], 9, 11);
        Assert.InRange(ratios[2], 1, 11);
    }
}
