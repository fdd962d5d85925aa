using static Dovecote.Tests.Nested.Targets;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Nested;

public class NestedReplicaTests
{
    [Fact]
    public void A_foreign_sampler_with_heavy_ties_gives_the_exact_evidence_from_one_replica()
    {
        var created = 0;

        var run = NestedSampling.Run(ReplicaSource.From((_, _) =>
        {
            created++;
            return new Spins();
        }));

        AssertEvidence(Spins.LogZ, run.Evidence, 0.12);
        Assert.Equal(1, created);
        Assert.All(run.Draws["walls"], walls => Assert.Equal(0, walls % 2));
        Assert.Null(run.Refinement);
        Assert.Empty(run.Warnings);
    }

    [Fact]
    public void A_sampler_that_climbs_fails_the_insertion_test() =>
        Assert.Contains(NestedSampling.Run(ReplicaSource.From((_, _) => new Greedy())).Warnings, warning =>
            warning.Contains("insertion-index"));

    [Fact]
    public void A_sampler_that_hardly_moves_gets_a_wider_error_that_still_covers()
    {
        const int Seeds = 30;
        var runs = Enumerable.Range(0, Seeds)
            .Select(seed => NestedSampling.Run(ReplicaSource.From((_, _) => new Sticky()), Small with { Seed = seed }))
                .ToList();

        var independent = Math.Sqrt(runs.Average(run => run.Information) / Small.LivePoints);
        Assert.True(runs.Average(run => run.Evidence!.Value.Error) > 1.3 * independent);
        var scores = runs.Select(run => run.Evidence!.Value.Tension(new(-Math.Log(Sticky.Rate), 0)));
        Assert.Equal(1, Math.Sqrt(scores.Average(score => score * score)), 4 / Math.Sqrt(2 * Seeds));
    }

    [Fact]
    public void A_sampler_that_ignores_the_threshold_is_a_failure() =>
        Assert.Contains("threshold", Assert.Throws<ModelFailureException>(() => Run(() => new Careless())).Message);

    [Fact]
    public void A_sampler_that_ignores_its_random_stream_is_refused() =>
        Assert.Contains("same state", Assert.Throws<InvalidInputException>(() => Run(() => new Frozen())).Message);

    [Fact]
    public void A_sampler_without_thresholds_is_told_what_to_add() =>
        Assert.Contains(
            "IThresholdReplica", Assert.Throws<InvalidInputException>(() => Run(() => new Plain())).Message);

    private static NestedResult Run(Func<IReplica> create) =>
        NestedSampling.Run(ReplicaSource.From((_, _) => create()), Small);

    private sealed class Greedy : Sticky
    {
        public override void ExploreAbove(double threshold, RandomStream random) =>
            base.ExploreAbove(LogDensity(1), random);
    }

    private sealed class Careless : Spins
    {
        public override void ExploreAbove(double threshold, RandomStream random) => Explore(0, random);
    }

    private sealed class Frozen : Spins
    {
        public override void Explore(double beta, RandomStream random) => base.Explore(beta, new(1));
    }

    private sealed class Plain : IReplica
    {
        public double LogDensity(double beta) => 0;

        public void Explore(double beta, RandomStream random)
        {
        }
    }

    /// <summary>A uniform number with an exponential likelihood. Most children are copies of their parents.</summary>
    private class Sticky : IThresholdReplica
    {
        public const double Rate = 200;

        private double _u;

        public double LogDensity(double beta) => -beta * Rate * _u;

        public void Explore(double beta, RandomStream random) => _u = random.NextOpen();

        public virtual void ExploreAbove(double threshold, RandomStream random) =>
            _u = random.NextDouble() < 0.08 ? random.NextOpen() * Math.Min(1, -threshold / Rate) : _u;

        public byte[] Save() => BitConverter.GetBytes(_u);

        public void Load(ReadOnlySpan<byte> state) => _u = BitConverter.ToDouble(state);
    }
}
