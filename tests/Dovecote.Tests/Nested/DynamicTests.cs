using Dovecote.Testing;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Nested;

public class DynamicTests
{
    private static readonly Model Peak = Model.FromTransform(3, null, x => LogNormals(x, 0.5, 0.03));
    private static readonly NestedOptions Plain = new() { LivePoints = 60, Search = 0, Refine = false };

    [Fact]
    public void A_run_extended_to_half_its_error_is_as_good_as_one_planned_so()
    {
        (double Rmse, int Covered) Judge(NestedOptions options)
        {
            Evidence[] runs =
                [.. Enumerable.Range(1, 40)
                    .Select(seed => NestedSampling.Run(Peak, options with { Seed = seed }).Evidence!.Value)];
            return (
                Math.Sqrt(runs.Average(run => run.LogZ * run.LogZ)),
                runs.Count(run => Math.Abs(run.LogZ) < 1.96 * run.Error));
        }

        var half = NestedSampling.Run(Peak, Plain).Evidence!.Value.Error / 2;

        var (extended, planned) = (Judge(Plain with { TargetError = half }), Judge(Plain with { LivePoints = 240 }));

        Assert.InRange(extended.Rmse, 0, 1.4 * planned.Rmse);
        Assert.InRange(extended.Covered, 34, 40);
    }

    [Fact]
    public void Draws_are_added_at_the_posterior_alone()
    {
        var first = NestedSampling.Run(Peak, Plain);

        var run = NestedSampling.Run(Peak, Plain with { TargetEss = 3000 });

        Assert.All(run.Parameters.Values, x => Assert.InRange(x.Ess, 3000, 8000));
        Assert.All(run.Parameters.Values, x => Assert.Equal(0.03, x.Sd, 0.002));
        Assert.Equal(
            first.DeadPoints["birth__"].Count(double.IsNegativeInfinity),
            run.DeadPoints["birth__"].Count(double.IsNegativeInfinity));
        Assert.Equal(run.DeadPoints["log_likelihood__"].Order(), run.DeadPoints["log_likelihood__"]);
        AssertEvidence(0, run.Evidence, first.Evidence!.Value.Error);
    }

    [Fact]
    public void Plateaus_and_impossible_regions_keep_their_volumes()
    {
        var steps = Model.FromTransform(2, null, x => x[0] < 0.5 ? double.NegativeInfinity : Math.Floor(4 * x[1]) * 2);

        var run = NestedSampling.Run(steps, Plain with { TargetError = 0.03 });

        AssertEvidence(Math.Log((1 + Math.Exp(2) + Math.Exp(4) + Math.Exp(6)) / 8), run.Evidence, 0.03);
    }

    [Fact]
    public void A_refined_run_meets_a_tighter_goal_by_refining_further()
    {
        var run = NestedSampling.Run(Peak, new() { LivePoints = 60, TargetError = 0.001 });

        AssertEvidence(0, run.Evidence, 0.001);
        Assert.Equal(NestedSampling.Run(Peak, Plain).SamplerEvidence, run.SamplerEvidence);
    }

    [Theory]
    [InlineData(0.15, null)]
    [InlineData(null, 1000.0)]
    public void Threads_ranks_and_interruption_change_nothing(double? error, double? ess)
    {
        var options = Plain with { TargetError = error, TargetEss = ess };
        using var interrupted = new InterruptingStore(checkpointsPerLife: 7);
        using var finished = new InterruptingStore();
        static string Key(RunResult run) => $"{run.Digest} {run.Evaluations}";

        var expected = Key(NestedSampling.Run(Peak, options));

        Assert.Equal(expected, Key(ManyThreads.Run(3, options, many => NestedSampling.Run(Peak, many))));
        Assert.Equal(expected, Key(
            ThreadRanks.Run(3, ranks => NestedSampling.Run(Peak, options with { Communicator = ranks }))[0]));
        var stored = options with { Store = interrupted, CheckpointInterval = TimeSpan.Zero };
        Assert.Equal(expected, Key(interrupted.Finish(() => NestedSampling.Run(Peak, stored))));
        Assert.NotEqual(expected, Key(NestedSampling.Run(Peak, Plain with { Store = finished })));
        Assert.Equal(expected, Key(NestedSampling.Run(Peak, options with { Store = finished })));
    }

    [Fact]
    public void A_run_that_spends_its_budget_early_is_a_lower_bound_and_can_be_finished()
    {
        using var store = new InterruptingStore();

        var run = NestedSampling.Run(Peak, Plain with { MaxEvaluations = 5000, Store = store });

        Assert.InRange(run.Evaluations, 5000 - (12 * 5 * 3 * 6), 5000);
        Assert.True(run.IsLowerBound);
        Assert.Contains("only a lower bound", run.Warnings[0]);
        Assert.Equal(
            NestedSampling.Run(Peak, Plain).Digest, NestedSampling.Run(Peak, Plain with { Store = store }).Digest);
    }

    [Fact]
    public void Plain_MCMC_doubles_its_draws_for_a_goal()
    {
        using var store = new InterruptingStore();
        Mcmc.Run(Peak, new() { Draws = 100, Store = store });

        var run = Mcmc.Run(Peak, new() { Draws = 100, TargetEss = 2500, Store = store });

        Assert.All(run.Parameters.Values, x => Assert.InRange(x.Ess, 2500, 8000));
        Assert.Equal(Mcmc.Run(Peak, new() { Draws = run.Draws.Count / 4 }).Digest, run.Digest);
    }
}
