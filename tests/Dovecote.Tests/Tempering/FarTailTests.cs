using Dovecote.Distributions;
using Dovecote.Explorers;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Tempering;

/// <summary>Chains follow a posterior out of the unit cube, far into either tail of its prior.</summary>
public class FarTailTests
{
    private const double Noise = 0.2, Shrinkage = 1 / (1 + (Noise * Noise));

    public static TheoryData<double> Data => [7.5, 12, -12, 30];

    /// <summary>Two standard normal parameters, of which the second is measured.</summary>
    internal static Model Measured(double datum, ModelOptions? options = null) =>
        Model.From([new Normal(0, 1), new Normal(0, 1)], x => LogNormal(x[1], datum, Noise), options);

    [Theory]
    [MemberData(nameof(Data))]
    public void Tempering_finds_the_posterior_and_the_evidence_by_itself(double datum)
    {
        var run = ParallelTempering.Run(Measured(datum), new() { Chains = 60, Refine = false, Search = 0 });

        AssertPosterior(datum, run);
        Assert.Equal(
            LogNormal(datum, 0, double.Hypot(1, Noise)), run.Evidence!.Value.LogZ, 4 * run.Evidence.Value.Error);
    }

    [Theory]
    [MemberData(nameof(Data))]
    public void Plain_chains_find_the_posterior(double datum) =>
        Assert.All(
            (Explorer[])[new SliceSampler(), new RandomWalk()],
            explorer => AssertPosterior(datum, Mcmc.Run(Measured(datum), new() { Explorer = explorer })));

    [Fact]
    public void Initial_values_beyond_the_cube_are_started_from()
    {
        var model = Model.From(
            [new Exponential(1)], x => x[0] > 100 ? 0 : double.NegativeInfinity, new() { Initial = [103] });

        var x = Mcmc.Run(model).Parameters["x.1"];

        Assert.Equal(101, x.Mean, 4 * Error(x));
    }

    [Fact]
    public void Plain_chains_give_the_same_draws_on_any_ranks_and_after_interruptions()
    {
        McmcOptions options = new() { Warmup = 200, Draws = 50 };
        using InterruptingStore store = new(checkpointsPerLife: 2);

        var expected = Mcmc.Run(Measured(12), options).Digest;
        var resumed = store.Finish(
            () => Mcmc.Run(Measured(12), options with { Store = store, CheckpointInterval = TimeSpan.Zero }));
        var ranks = ThreadRanks.Run(3, rank => Mcmc.Run(Measured(12), options with { Communicator = rank }));

        Assert.Equal((expected, expected), (resumed.Digest, ranks[0].Digest));
    }

    private static double Error(ParameterSummary x) => x.Sd / Math.Sqrt(x.Ess);

    private static void AssertPosterior(double datum, RunResult run)
    {
        var (free, measured) = (run.Parameters["x.1"], run.Parameters["x.2"]);
        Assert.Equal(0, free.Mean, 4 * Error(free));
        Assert.Equal(Shrinkage * datum, measured.Mean, 4 * Error(measured));
        Assert.InRange(Error(measured), 0, 0.02);
        Assert.DoesNotContain(run.Warnings, warning => warning.Contains("quantiles"));
    }
}
