using System.Collections.Concurrent;
using static Dovecote.Tests.Nested.Targets;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Nested;

public class NestedInvarianceTests
{
    private static readonly NestedOptions Tiny = new() { LivePoints = 40 };

    public static TheoryData<string> Kinds => ["cube", "holes", "density", "prior density", "replicas"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Threads_and_vectorising_change_nothing(string kind)
    {
        var expected = Everything(NestedSampling.Run(Named(kind), Tiny));

        Assert.Equal(expected, Everything(ManyThreads.Run(2, Tiny, o => NestedSampling.Run(Named(kind), o))));
        Assert.Equal(expected, Everything(ManyThreads.Run(5, Tiny, o => NestedSampling.Run(Named(kind), o))));
        Assert.Equal(expected, Everything(NestedSampling.Run(Named(kind, batched: true), Tiny)));
        Assert.NotEqual(expected, Everything(NestedSampling.Run(Named(kind), Tiny with { Seed = 2 })));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    [Trait("Speed", "Slow")]
    public void Ranks_change_nothing_even_when_they_outnumber_the_batch(string kind)
    {
        var options = Tiny with { LivePoints = 20, BatchSize = 3 };
        var alone = NestedSampling.Run(Named(kind), options);
        foreach (var size in new[] { 2, 4 })
        {
            var runs =
                ThreadRanks.Run(size, ranks => NestedSampling.Run(Named(kind), options with { Communicator = ranks }));

            Assert.Equal(Everything(alone), Everything(runs[0]));
            Assert.All(runs, run =>
                Assert.Equal((alone.Evidence, alone.InsertionPValue), (run.Evidence, run.InsertionPValue)));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Interruptions_with_changing_ranks_change_nothing(string kind)
    {
        var options = Tiny with { BatchSize = 30 };
        using var store = new InterruptingStore(checkpointsPerLife: 2);
        var lives = 0;

        var resumed = store.Finish(() => ThreadRanks.Run(1 + (lives++ % 3), ranks => NestedSampling.Run(
            Named(kind), options with { Store = store, CheckpointInterval = TimeSpan.Zero, Communicator = ranks }))[0]);

        Assert.True(lives > 3);
        Assert.Equal(Everything(NestedSampling.Run(Named(kind), options)), Everything(resumed));
    }

    [Fact]
    public void A_run_cancelled_in_the_refinement_resumes_to_the_same_result()
    {
        var expected = NestedSampling.Run(Peak(2, 0.05), Tiny);
        using var store = new InterruptingStore();
        using var cancellation = new CancellationTokenSource();
        var calls = 0;
        var model = Model.FromTransform(2, null, u =>
        {
            if (++calls == expected.Evaluations - (expected.Refinement!.Evaluations / 2))
            {
                cancellation.Cancel();
            }

            return LogNormals(u, 0.5, 0.05);
        });

        Assert.Throws<OperationCanceledException>(
            () => NestedSampling.Run(model, Tiny with { Store = store, Cancellation = cancellation.Token }));

        Assert.Equal(Everything(expected), Everything(NestedSampling.Run(model, Tiny with { Store = store })));
        Assert.Throws<InvalidInputException>(
            () => NestedSampling.Run(model, Tiny with { Store = store, LivePoints = 41 }));
    }

    [Fact]
    public void The_witness_sees_the_same_states_on_any_number_of_ranks()
    {
        (long, int, ulong)[] Witnessed(int size)
        {
            var seen = new ConcurrentBag<(long, int, ulong)>();
            var options =
                Tiny with { Refine = false, StateObserver = (step, task, hash) => seen.Add((step, task, hash)) };
            var run = ThreadRanks.Run(
                size, ranks => NestedSampling.Run(Named("cube"), options with { Communicator = ranks }))[0];
            Assert.InRange(seen.Count, run.DeadPoints.Count + run.Search!.Climbs, run.Evaluations);
            return [.. seen.Order()];
        }

        Assert.Equal(Witnessed(1), Witnessed(3));
    }

    [Fact]
    public void A_vectorised_model_gets_most_of_a_batch_in_each_call()
    {
        var sizes = new List<int>();

        NestedSampling.Run(
            Model.FromTransform(4, null, Batched(4, u => LogNormals(u, 0.5, 0.05), sizes)), new() { Refine = false });

        Assert.InRange(sizes.Average(), 50, 100);
    }

    private static string Everything(NestedResult run)
    {
        var dead = run.DeadPoints.WholeRows().Aggregate(0UL, (hash, row) => Checksum.Add(hash, row.Span));
        return $"{run.Digest} {dead} {run.Evaluations} {run.InsertionPValue} {run.Modes.Count} " +
            $"{string.Concat(run.Warnings)}";
    }
}
