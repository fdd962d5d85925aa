using Dovecote.Tests.Nested;
using Dovecote.Tests.Tempering;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Smc;

public class ReplicaSmcTests
{
    private static readonly SmcOptions Small = new() { Particles = 128, TargetError = 0.1, TargetEss = 100 };

    [Fact]
    public void A_lattice_gets_its_enumerated_evidence_and_both_of_its_modes()
    {
        var run = SequentialMonteCarlo.Run(IsingReplica.Source);

        AssertEvidence(IsingReplica.ExactLogZ, run.MarginalLikelihood, 0.05);
        AssertMean(0, run.Parameters["magnetisation"]);
        Assert.InRange(run.Parameters["magnetisation"].Ess, 1000, run.Draws.Count);
        Assert.Empty(run.Warnings);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 0)]
    [InlineData(1, 0.9)]
    public void A_path_may_be_curved_or_have_holes_and_a_replica_need_have_no_draws(double power, double hole)
    {
        var run = SequentialMonteCarlo.Run(
            ReplicaSource.From((_, _) => new Slope(power, hole)), new() { TargetError = 0.02 });

        AssertEvidence(Math.Log((Math.Exp(Slope.Rise) - Math.Exp(Slope.Rise * hole)) / Slope.Rise), run.Evidence, 0.02);
        Assert.Empty(run.Warnings);
    }

    [Fact]
    public void Threads_ranks_and_kills_change_nothing() => SmcTests.AssertSameEverywhere(IsingReplica.Source, Small);

    [Fact]
    public void A_tighter_goal_goes_on_and_no_budget_is_passed_or_loses_the_result()
    {
        using var store = new InterruptingStore();
        SmcResult Run(double error, long? budget) => SequentialMonteCarlo.Run(
            IsingReplica.Source, Small with { TargetError = error, MaxEvaluations = budget, Store = store });

        var starved = Run(0.1, 1000);
        var first = Run(0.1, null);
        var cut = Run(0.01, first.Evaluations + 5000);
        var tighter = Run(0.02, null);

        Assert.Null(starved.Evidence);
        Assert.InRange(starved.Evaluations, 0, 1000);
        AssertEvidence(IsingReplica.ExactLogZ, first.Evidence, 0.1);
        Assert.Equal(first.Evidence, cut.Evidence);
        Assert.InRange(cut.Evaluations, first.Evaluations, first.Evaluations + 5000);
        Assert.All([starved, cut], run => Assert.Contains("larger MaxEvaluations", Assert.Single(run.Warnings)));
        AssertEvidence(IsingReplica.ExactLogZ, tighter.Evidence, 0.02);
        Assert.Equal(tighter.Evidence, Run(0.1, 100).Evidence);
    }

    [Fact]
    public void A_replica_that_cannot_be_saved_or_is_given_an_explorer_is_refused()
    {
        static string Refusal(Target target, SmcOptions options) =>
            Assert.Throws<InvalidInputException>(() => SequentialMonteCarlo.Run(target, options)).Message;

        Assert.Contains(nameof(ISaveableReplica), Refusal(ReplicaSource.From((_, _) => new Unsaveable()), Small));
        Assert.Contains(
            "no explorer", Refusal(IsingReplica.Source, Small with { Explorer = new Dovecote.Explorers.Mala() }));
    }

    [Fact]
    public void A_replica_that_fails_is_named() => Assert.Matches(
        "Replica 0 failed.*beta.*stuck",
        Assert.Throws<ModelFailureException>(
            () => SequentialMonteCarlo.Run(ReplicaSource.From((_, _) => new Failing()))).Message);

    /// <summary>A point of the unit interval, with a log-likelihood that is linear above a hole.</summary>
    private sealed class Slope(double power, double hole) : ISaveableReplica
    {
        public const double Rise = 20;

        private double _x = 1;

        public double LogDensity(double beta) =>
            beta > 0 && _x < hole ? double.NegativeInfinity : Math.Pow(beta, power) * Rise * _x;

        public void Explore(double beta, RandomStream random)
        {
            var (before, density) = (_x, LogDensity(beta));
            _x = random.NextDouble();
            _x = -random.NextExponential() < LogDensity(beta) - density ? _x : before;
        }

        public byte[] Save() => BitConverter.GetBytes(_x);

        public void Load(ReadOnlySpan<byte> state) => _x = BitConverter.ToDouble(state);
    }

    private sealed class Unsaveable : IReplica
    {
        public double LogDensity(double beta) => 0;

        public void Explore(double beta, RandomStream random)
        {
        }
    }

    private sealed class Failing : Spins
    {
        public override void Explore(double beta, RandomStream random) =>
            base.Explore(beta > 0 ? throw new InvalidOperationException("stuck") : beta, random);
    }
}
