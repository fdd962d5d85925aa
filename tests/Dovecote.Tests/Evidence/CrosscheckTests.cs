using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests;

public class CrosscheckTests
{
    private const long Budget = 40_000;

    /// <summary>Modes at 0 and 300 with masses 0.8 and 0.2.</summary>
    private static readonly Model TwoModes =
        Model.FromDensity(
            2, x => LogSpace.Add(Math.Log(0.8) + LogNormals(x, 0, 1), Math.Log(0.2) + LogNormals(x, 300, 1)));

    private static readonly Model Cauchy =
        Model.FromDensity(2, x => -Math.Log(Math.PI * Math.PI * (1 + (x[0] * x[0])) * (1 + (x[1] * x[1]))));

    [Fact]
    public void Draws_of_both_modes_give_a_precise_estimate_within_the_budget()
    {
        var run = Refine(TwoModes, Sample(0.2), new(0.1, 0.1));

        Assert.True(run.Refinement!.Accepted);
        AssertEvidence(0, run.Evidence, 0.008);
        Assert.InRange(run.Refinement.Evaluations, 1, Budget);
        Assert.Equal(run.Evaluations, run.Refinement.Evaluations);
    }

    [Fact]
    public void Draws_that_miss_a_mode_disagree_with_the_sampler_which_stands_with_a_warning()
    {
        var run = Refine(TwoModes, Sample(0), new(0, 0.03));

        Assert.Contains("lower than the sampler's", run.Refinement!.Refusal);
        Assert.Equal(new Evidence(0, 0.03), run.SamplerEvidence);
        Assert.Equal(0, run.Evidence!.Value.LogZ);
        var gap = run.Refinement.Estimate!.Value.LogZ;
        Assert.Equal(Math.Sqrt((0.03 * 0.03) + (gap * gap / 2)), run.Evidence.Value.Error, 1e-12);
        Assert.Contains("disagree", Assert.Single(run.Warnings));
    }

    [Fact]
    public void A_sampler_that_is_far_too_low_is_overruled()
    {
        var run = Refine(TwoModes, Sample(0.2), new(-2, 0.03));

        AssertEvidence(0, run.Evidence, 0.008);
        Assert.Empty(run.Warnings);
        Assert.Matches("lack about 8[67]% of the mass", Assert.Single(run.Notes));
    }

    [Fact]
    public void A_sampler_that_is_far_too_high_is_overruled_only_after_a_search()
    {
        var alone = Refine(TwoModes, Sample(0.2), new(0.3, 0.03));
        var searched = Refine(TwoModes, Sample(0.2), new(0.3, 0.03), climbs: 1000);

        Assert.Equal(0.3, alone.Evidence!.Value.LogZ);
        Assert.InRange(0.3 / alone.Evidence.Value.Error, 1, 1.96);
        Assert.Contains("disagree", Assert.Single(alone.Warnings));
        AssertEvidence(0, searched.Evidence, 0.008);
        Assert.Contains("overstate the evidence", Assert.Single(searched.Notes));
    }

    [Fact]
    public void Tails_far_heavier_than_the_draws_show_are_followed() =>
        Assert.InRange(Refine(Cauchy, Sample(0), new(0, 0.2)).Evidence!.Value.Tension(new(0, 0)), 0, 4);

    [Fact]
    public void Countless_modes_are_given_up_on_early()
    {
        var eggbox =
            Model.FromTransform(6, null, u => 10 * u.ToArray().Sum(value => Math.Cos(5 * Math.Tau * value) - 1));

        var run = NestedSampling.Run(eggbox, new() { LivePoints = 100 });

        Assert.False(run.Refinement!.Accepted);
        Assert.InRange(run.Refinement.Evaluations, 1, run.Evaluations / 3);
        Assert.Equal(run.SamplerEvidence, run.Evidence);
    }

    [Fact]
    public void A_less_precise_estimate_does_not_replace_the_samplers() =>
        Assert.Contains("no more precise", Refine(TwoModes, Sample(0.2), new(0, 1e-4)).Refinement!.Refusal);

    [Fact]
    public void Too_few_draws_are_refused() =>
        Assert.Contains("too few", Refine(TwoModes, new(2, new double[6]), new(0, 0.1)).Refinement!.Refusal);

    [Fact]
    public void Draws_that_are_all_one_point_leave_a_right_estimate() =>
        AssertEvidence(Math.Log(0.8), Refine(TwoModes, new(2, new double[200]), new(-0.2, 0.1)).Evidence, 0.1);

    [Fact]
    public void Refinement_can_be_turned_off() =>
        Assert.Null(NestedSampling.Run(Coin, new() { LivePoints = 20, Refine = false }).Refinement);

    private static PointSet Sample(double farShare)
    {
        var random = new RandomStream(7);
        return new(2, [.. Enumerable.Range(0, 4000)
            .Select(i => random.NextNormal() + (i / 2 % 10 < 10 * farShare ? 300 : 0))]);
    }

    private static NestedResult Refine(Model model, PointSet draws, Evidence sampler, int climbs = 0) =>
        RunContext.Execute(model, new NestedOptions(), new(NestedMethod.Instance), context =>
        {
            var table = new Table("draws", 1 + draws.Dimension, null);
            for (var n = 0; n < draws.Count; n++)
            {
                table.Append([0, .. draws[n]]);
            }

            var result = new NestedResult
            {
                SamplerEvidence = sampler,
                Draws = new(table, 0, table.Count, ["lp__"], model.Names),
            };
            var output = new SamplerOutput(model, model, WeightedPoints.Equal(draws))
            {
                Search = climbs,
                Refines = true,
                OwnOutputs = "The draws",
                MaxEvaluations = 4 * Budget,
            };
            new Crosscheck(context).Run(new Finished(), output, result);
            return result;
        });

    private sealed class Finished : IResumable
    {
        public void Save(BinaryWriter writer)
        {
        }

        public RunResult? Snapshot() => null;
    }
}
