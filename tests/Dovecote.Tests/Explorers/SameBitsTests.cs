using Dovecote.Explorers;

namespace Dovecote.Tests.Explorers;

public class SameBitsTests
{
    private const int Dimension = 5;

    private static readonly GradientFunction Density = Densities.Chained(0.9);

    private static readonly Dictionary<string, Explorer> All = new(
        Explorer.Names.ToDictionary(name => name, Explorer.FromName))
    {
        ["proposal"] = new MetropolisHastings((_, random, proposed) =>
        {
            proposed[random.NextInt(Dimension)] += random.NextNormal();
            return 0;
        }),
        ["changed"] = new ChangeOfVariables(new Nuts(), Bijector.Affine(1, 2, shift: 1, scale: 3)),
        ["mixture"] = new RandomMixture((1, new Mala()), (2, new SliceSampler())),
        ["default"] = Explorer.For(Densities.Bare(Dimension, Density), null, Spelling.Property),
    };

    public static TheoryData<string> Names => [.. All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Plain_chains_do_not_depend_on_threads_batches_ranks_or_interruptions(string name)
    {
        var options = new McmcOptions { Explorer = All[name], Chains = 3, Warmup = 60, Draws = 40, Thin = 2 };
        AssertSameBits(options, (model, changed) => Mcmc.Run(model, (McmcOptions)changed));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Tempering_does_not_depend_on_threads_batches_ranks_or_interruptions(string name)
    {
        var options = new TemperingOptions { Explorer = All[name], Betas = [0.1, 0.4, 1], Rounds = 5 };
        AssertSameBits(options, (model, changed) => ParallelTempering.Run(model, (TemperingOptions)changed));
    }

    [Fact]
    public void Groups_of_chains_do_not_depend_on_threads_batches_ranks_or_interruptions() =>
        AssertSameBits(new McmcOptions { Chains = 70, Warmup = 30, Draws = 10 },
            (model, changed) => Mcmc.Run(model, (McmcOptions)changed));

    [Theory]
    [MemberData(nameof(Names))]
    public void A_step_allocates_nothing(string name)
    {
        foreach (var model in new[] { Densities.Bare(Dimension, Density), Densities.Batched(Dimension, Density) })
        {
            var allocated = new long[900];
            Mcmc.Run(model, new()
            {
                Explorer = All[name],
                Chains = 2,
                Warmup = 50,
                Draws = allocated.Length - 50,
                StateObserver = (step, chain, _) =>
                    allocated[step] = chain == 0 ? GC.GetAllocatedBytesForCurrentThread() : allocated[step],
            });

            // Each paused method takes its frame from a pool, which has grown to its full size by then.
            Assert.Equal(allocated[600], allocated[^1]);
        }
    }

    private static void AssertSameBits(RunOptions options, Func<Model, RunOptions, RunResult> run)
    {
        var model = Densities.Bare(Dimension, Density);
        using var store = new InterruptingStore(checkpointsPerLife: 5);
        var expected = Outcome(run(model, options));

        Assert.Equal(expected, Outcome(ManyThreads.Run(5, options, shared => run(model, shared))));
        Assert.Equal(expected, Outcome(run(Densities.Batched(Dimension, Density), options)));
        Assert.Equal(expected,
            Outcome(ThreadRanks.Run(4, rank => run(model, options with { Communicator = rank, Threads = 2 }))[0]));
        Assert.Equal(expected,
            Outcome(
                store.Finish(() => run(model, options with { Store = store, CheckpointInterval = TimeSpan.Zero }))));
        Assert.NotEqual(expected, Outcome(run(model, options with { Seed = 2 })));
        Assert.True(store.Saves >= 5);
    }

    private static string Outcome(RunResult result) =>
        $"{result.Digest} {result.Evaluations} {string.Join(' ', result.Warnings)} "
        + (result is McmcResult mcmc
            ? $"{mcmc.Acceptance} {mcmc.StepSize} {mcmc.Divergences} {mcmc.NestedRHat.Values.Sum()}"
            : "");
}
