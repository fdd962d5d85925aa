using Dovecote.Distributions;

namespace Dovecote.Tests.Automatic;

public sealed class PeriodicGoalTests
{
    private const double Goal = 600;

    /// <summary>An angle whose peak is on the seam, so that its plain summary is far from its circular one.</summary>
    private static readonly Model Angle = Model.From(
        [new Uniform(0, Math.Tau)],
        x => -1.5 * Math.Log(1 + Math.Pow(Math.IEEERemainder(x[0], Math.Tau) / 0.05, 2)),
        new() { Periodic = [new(0)] });

    [Theory]
    [InlineData("importance")]
    [InlineData("smc")]
    [InlineData("nested")]
    [InlineData("pt")]
    [InlineData("mcmc")]
    public void The_goal_is_met_by_the_effective_size_that_is_reported(string method)
    {
        RunResult Run(int seed) => method switch
        {
            "importance" => ImportanceSampling.Run(Angle, new() { Seed = seed, TargetError = 0.1, TargetEss = Goal }),
            "smc" => SequentialMonteCarlo.Run(
                Angle, new() { Seed = seed, Particles = 128, Search = 0, TargetError = 0.2, TargetEss = Goal }),
            "nested" => NestedSampling.Run(
                Angle, new() { Seed = seed, LivePoints = 50, Search = 0, Refine = false, TargetEss = Goal }),
            "pt" => ParallelTempering.Run(
                Angle, new() { Seed = seed, Chains = 4, Search = 0, Refine = false, TargetEss = Goal }),
            _ => Mcmc.Run(Angle, new() { Seed = seed, Warmup = 100, Draws = 100, TargetEss = Goal }),
        };

        Assert.All(Enumerable.Range(1, 30), seed => Assert.InRange(Goals.LeastEss(Run(seed).Parameters), Goal, 1e6));
    }
}
