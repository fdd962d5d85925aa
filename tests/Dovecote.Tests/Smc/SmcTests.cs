using Dovecote.Distributions;
using Dovecote.Explorers;
using Dovecote.Tests.Explorers;
using static Dovecote.Tests.Search.Hidden;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Smc;

public class SmcTests
{
    private static readonly SmcOptions Small = new() { Particles = 256, Search = 64, TargetEss = 300 };

    public static TheoryData<string> Explorers => [.. Explorer.Names];

    [Theory]
    [InlineData("ridge")]
    [InlineData("hidden mode")]
    [InlineData("bare density")]
    [InlineData("prior with no sampler")]
    [InlineData("periodic and integer")]
    [InlineData("mostly impossible")]
    public void It_is_right_and_meets_its_goals(string problem)
    {
        var (model, exact) = problem switch
        {
            "ridge" => (Coin, CoinLogZ),
            "hidden mode" => (Pair10, 0),
            "bare density" => (ThinBanana, 0),
            "prior with no sampler" => (
                Model.FromPrior(
                    2, LogFunction.From(x => 5 + LogNormals(x, 0, 3)), null,
                    LogFunction.From(x => LogNormals(x, 1, 4))),
                LogNormals([1, 1], 0, 5)),
            "periodic and integer" => (
                Model.From(
                    [new Uniform(0, Math.Tau), new DiscreteUniform(1, 40)],
                    x => LogNormal(Math.IEEERemainder(x[0], Math.Tau), 0, 0.1) + (x[1] is 7 or 8 ? 0 : -30),
                    new() { Periodic = [new(0)] }),
                Math.Log(2 / (40 * Math.Tau))),
            _ => (Penalised(double.NegativeInfinity), -9.3662),
        };

        var run = SequentialMonteCarlo.Run(model, new() { Particles = 128, Search = 400 });

        AssertEvidence(exact, run.Evidence, 0.05);
        Assert.InRange(Goals.LeastEss(run.Parameters), 1000, double.MaxValue);
        Assert.InRange(run.Replicates, 2, int.MaxValue);
        Assert.Empty(run.Warnings);
    }

    [Theory]
    [MemberData(nameof(Explorers))]
    public void Each_explorer_gives_the_evidence_and_the_means(string name)
    {
        var model = Model.From(
            [new Normal(0, 1), new Normal(0, 1), new Uniform(-5, 5)],
            Densities.Function(Densities.Normal(_ => 0.5, 1)));

        var run = SequentialMonteCarlo.Run(model, Small with { Explorer = Explorer.FromName(name) });

        AssertEvidence(
            LogNormals([1, 1], 0, Math.Sqrt(1.25)) - Math.Log(10) - (3 * LogNormal(0, 0, 0.5)), run.Evidence, 0.05);
        AssertMean(0.8, run.Parameters["x.1"]);
        AssertMean(1, run.Parameters["x.3"]);
    }

    [Fact]
    public void An_explorer_that_needs_a_missing_gradient_is_refused() => Assert.Contains(
        "needs gradients",
        Assert.Throws<InvalidInputException>(
            () => SequentialMonteCarlo.Run(Coin, new() { Explorer = new Nuts() })).Message);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Threads_ranks_batching_and_kills_change_nothing(bool withGradient)
    {
        var options = Small with { Particles = 128, TargetError = 0.1, Explorer = withGradient ? new Mala() : null };
        List<int> sizes = [];
        var (scalar, vectorised) = withGradient
            ? (Densities.Bare(2, Densities.TwoModes), Densities.Batched(2, Densities.TwoModes, sizes))
            : (Coin, Model.FromTransform(2, null, Batched(2, CoinLikelihood, sizes)));

        var expected = AssertSameEverywhere(scalar, options);

        Assert.Equal(expected, Key(SequentialMonteCarlo.Run(vectorised, options)));
        Assert.Equal(options.Particles, sizes.Max());
    }

    /// <summary>Across threads and ranks, and killed at every other checkpoint. Returns their one key.</summary>
    internal static string AssertSameEverywhere(Target target, SmcOptions options)
    {
        using var store = new InterruptingStore(checkpointsPerLife: 2);
        var stored = options with { Store = store, CheckpointInterval = TimeSpan.Zero };

        var expected = Key(SequentialMonteCarlo.Run(target, options));

        Assert.Equal(expected, Key(ManyThreads.Run(3, options, many => SequentialMonteCarlo.Run(target, many))));
        Assert.All(
            ThreadRanks.Run(3, ranks => SequentialMonteCarlo.Run(target, options with { Communicator = ranks })),
            run => Assert.Equal(expected, Key(run)));
        Assert.Equal(expected, Key(store.Finish(() => SequentialMonteCarlo.Run(target, stored))));
        Assert.InRange(store.Saves, 4, int.MaxValue);
        return expected;
    }

    private static string Key(RunResult run) => $"{run.Digest} {run.Evaluations}";
}
