using MathNet.Numerics;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Tempering;

public class KnownAnswerTests
{
    [Fact]
    public void The_coin_has_its_published_barrier_and_restarts_and_an_honest_error_bar()
    {
        var runs = Enumerable.Range(1, 50)
            .Select(seed => ParallelTempering.Run(Coin, new() { Seed = seed, Refine = false })).ToList();
        var covered =
            runs.Count(run => Math.Abs(run.Evidence!.Value.LogZ - CoinLogZ) <= 1.96 * run.Evidence.Value.Error);
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"barrier {runs.Min(run => run.GlobalBarrier):F2} to {runs.Max(run => run.GlobalBarrier):F2}, " +
            $"restarts {runs.Min(run => run.Restarts)} to {runs.Max(run => run.Restarts)}, covered {covered}, " +
            $"RMSE {Math.Sqrt(runs.Average(run => Math.Pow(run.Evidence!.Value.LogZ - CoinLogZ, 2))):F3}, " +
            $"claimed {runs.Average(run => run.Evidence!.Value.Error):F3}");

        Assert.All(runs, run => Assert.InRange(run.GlobalBarrier, 3.2, 3.8));
        Assert.InRange(runs.Average(run => run.Restarts), 60, 100);
        Assert.InRange(covered, 44, 50);
        Assert.All(runs[0].SwapAcceptance, acceptance => Assert.InRange(acceptance, 0.5, 0.72));
        Assert.Empty(runs[0].Warnings);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(8)]
    public void A_scaled_normal_has_the_exact_evidence_and_barrier(int dimension)
    {
        var run = ParallelTempering.Run(ScaledNormal(dimension), new() { Chains = 20, Rounds = 12, Refine = false });

        AssertEvidence(-dimension / 2.0 * Math.Log(10), run.Evidence, 0.03);
        var barrier =
            Math.Pow(2, 1 - dimension) * Math.Log(10) / SpecialFunctions.Beta(dimension / 2.0, dimension / 2.0);
        Assert.InRange(run.GlobalBarrier / barrier, 0.97, 1.03);
        var leg = run.Rounds[^1].Legs[0];
        var local = leg.Betas.Select(beta => barrier * 9 / (Math.Log(10) * (1 + (9 * beta))));
        Assert.All(leg.LocalBarrier.Zip(local), pair => Assert.InRange(pair.First / pair.Second, 0.8, 1.2));
    }

    [Fact]
    public void A_fixed_ladder_on_a_bare_density_has_the_exact_swap_rates_and_no_evidence()
    {
        var mixture = Model.FromDensity(
            1, x => LogSpace.Add(Math.Log(0.3) + LogNormal(x[0], -1.5, 0.5), Math.Log(0.7) + LogNormal(x[0], 2, 0.2)));

        var run =
            ParallelTempering.Run(mixture, new() { Betas = [0.1, 0.4, 0.6, 0.8, 1], SwapInterval = 5, Rounds = 15 });

        double[] exact = [0.5885, 0.8288, 0.8587, 0.8780];
        Assert.All(run.SwapAcceptance.Zip(exact), pair => Assert.Equal(pair.Second, pair.First, 0.01));
        Assert.Null(run.Evidence);
        AssertMean((0.3 * -1.5) + (0.7 * 2), run.Parameters["x.1"]);
    }

    [Fact]
    public void A_replica_class_gives_the_enumerated_Ising_evidence_and_both_magnetisations()
    {
        var run = ParallelTempering.Run(IsingReplica.Source, new() { Rounds = 12 });

        AssertEvidence(IsingReplica.ExactLogZ, run.Evidence, 0.08);
        AssertMean(0, run.Parameters["magnetisation"]);
    }

    [Fact]
    public void An_integer_parameter_has_its_exact_posterior()
    {
        // A Poisson(3) prior tilted by 2^k is Poisson(6), with evidence exp(3).
        var model = Model.FromPrior(
            1,
            LogFunction.From(
                k =>
                    k[0] < 0
                        ? double.NegativeInfinity
                        : (k[0] * Math.Log(3)) - 3 - SpecialFunctions.FactorialLn((int)k[0])),
            (random, k) =>
                k[0] = MathNet.Numerics.Distributions.Poisson.Sample(new Random(random.NextInt(int.MaxValue)), 3),
            LogFunction.From(k => k[0] * Math.Log(2)),
            new() { Integers = [0], Names = ["k"] });

        var run = ParallelTempering.Run(model);

        AssertEvidence(3, run.Evidence, 0.05);
        AssertMean(6, run.Parameters["k"]);
        Assert.All(run.Draws["k"], k => Assert.Equal(Math.Round(k), k));
    }

    [Theory]
    [InlineData(VariationalFamily.None)]
    [InlineData(VariationalFamily.Gaussian)]
    public void A_prior_known_only_up_to_a_constant_is_normalised_with_its_impossible_region(VariationalFamily family)
    {
        var model = Model.FromPrior(
            1,
            LogFunction.From(x => 7 - (x[0] * x[0] / 2)),
            null,
            LogFunction.From(x => x[0] > 0 ? -4.5 * x[0] * x[0] : double.NegativeInfinity));

        var run = ParallelTempering.Run(model, new() { Rounds = 12, Variational = family });

        Assert.All(
            [run.SamplerEvidence, run.Evidence],
            evidence => AssertEvidence(-Math.Log(2) - (Math.Log(10) / 2), evidence, 0.05));
    }
}
