using Dovecote.Distributions;
using Dovecote.Testing;
using static Dovecote.Tests.Search.Hidden;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Importance;

public class ImportanceTests
{
    private static readonly Model Gaussian = Model.FromTransform(10, null, x => LogNormals(x, 0.5, 0.1));

    [Fact]
    public void A_gaussian_in_ten_dimensions_takes_thousands_of_evaluations_a_third_of_them_in_the_search()
    {
        var run = ImportanceSampling.Run(Gaussian);

        AssertEvidence(0, run.Evidence, 0.01);
        Assert.InRange(run.Evaluations, 1, 20_000);
        Assert.InRange(run.Search!.Evaluations, 1, 0.36 * run.Evaluations);
        Assert.All(run.Parameters.Values, x => Assert.Equal(0.5, x.Mean, 4 * x.Sd / Math.Sqrt(x.Ess)));
        Assert.All(run.Parameters.Values, x => Assert.InRange(x.Ess, 1000, run.Draws.Count));
        Assert.Empty(run.Warnings);
    }

    [Fact]
    public void The_weighted_points_have_the_posterior_mean_and_the_likelihoods()
    {
        var points = ImportanceSampling.Run(Gaussian).WeightedPoints;

        double[] weights = [.. points["log_weight__"].Select(Math.Exp)];
        Assert.Equal(1, weights.Sum(), 1e-9);
        Assert.Equal(0.5, Vectors.Dot(weights, points["x.3"]), 0.01);
        Assert.Equal(LogNormals(points.Rows().First(), 0.5, 0.1), points["log_likelihood__"][0], 1e-9);
    }

    [Fact]
    public void Intervals_cover_on_a_curved_ridge()
    {
        var runs = Enumerable.Range(1, 40).Select(seed => ImportanceSampling.Run(ThinBanana, new() { Seed = seed }));

        Assert.InRange(runs.Count(run => run.Evidence!.Value.Tension(new(0, 0)) < 1.96), 34, 40);
    }

    [Fact]
    public void The_search_brings_in_a_narrow_mode()
    {
        var run = ImportanceSampling.Run(Pair10, new() { Search = 1000 });

        AssertEvidence(0, run.Evidence, 0.01);
        Assert.Equal([0.5, 0.5], run.Modes.Select(mode => Math.Round(mode.Mass, 1)));
    }

    [Fact]
    public void Periodic_and_integer_parameters_are_integrated()
    {
        var model = Model.From(
            [new Uniform(0, Math.Tau), new DiscreteUniform(1, 40)],
            x => LogNormals([Math.IEEERemainder(x[0], Math.Tau)], 0, 0.1)
                + (x[1] is 7 or 8 ? 0 : -5 * Math.Abs(x[1] - 7.5)),
            new() { Periodic = [new(0)] });

        AssertEvidence(
            Math.Log((2 + (2 * Math.Exp(-7.5))) / 40 / Math.Tau), ImportanceSampling.Run(model).Evidence, 0.01);
    }

    [Fact]
    public void A_prior_with_no_sampler_is_normalised_at_no_cost_in_evaluations()
    {
        var model = Model.FromPrior(
            2, LogFunction.From(x => 5 + LogNormals(x, 0, 3)), null, LogFunction.From(x => LogNormals(x, 1, 4)));

        var run = ImportanceSampling.Run(model);

        AssertEvidence(LogNormals([1, 1], 0, 5), run.Evidence, 0.01);
        Assert.InRange(run.Evaluations, 1, 12_000);
    }

    [Fact]
    public void A_finite_penalty_is_never_taken_for_the_evidence() =>
        AssertEvidence(-9.366, ImportanceSampling.Run(Penalised(-1e10)).Evidence, 0.01);

    [Fact]
    public void Countless_modes_get_no_number_and_the_name_of_another_method()
    {
        var eggs = Model.FromTransform(6, null, u => 10 * u.ToArray().Sum(x => Math.Cos(5 * Math.Tau * x) - 1));

        var run = ImportanceSampling.Run(eggs);

        Assert.Null(run.Evidence);
        Assert.Matches("does not suit.*Use nested", Assert.Single(run.Warnings));
        Assert.InRange(run.Evaluations, 1, 300_000);
    }

    [Fact]
    public void Two_frequencies_among_their_aliases_are_found_in_either_order()
    {
        double[] times = [.. Enumerable.Range(0, 40).Select(n => 100 * new RandomStream(n).NextDouble())];
        double Signal(double t, ReadOnlySpan<double> x) => Math.Sin((x[0] * t) + x[1]) + Math.Sin((x[2] * t) + x[3]);
        var model = Model.From(
            [new Uniform(0, 3), new Uniform(0, Math.Tau), new Uniform(0, 3), new Uniform(0, Math.Tau)],
            x =>
            {
                var sum = 0.0;
                foreach (var t in times)
                {
                    sum -= Math.Pow((Signal(t, x) - Signal(t, [0.7, 1, 2.1, 4])) / 0.5, 2) / 2;
                }

                return sum;
            },
            new() { Periodic = [new(1), new(3)] });

        var run = ImportanceSampling.Run(model);

        Assert.Equal([0.7, 2.1], run.Modes.Select(mode => Math.Round(mode.Mean[0], 1)).Order());
        Assert.Equal(0.5, run.Draws.Rows().Average(x => x[0] < x[2] ? 1.0 : 0), 0.03);
    }

    [Theory]
    [InlineData(100)]
    [InlineData(1234)]
    [InlineData(6000)]
    public void The_budget_is_a_hard_limit_on_the_calls_of_the_model(int limit)
    {
        var calls = 0;
        var model = Model.FromTransform(10, null, x => LogNormals(x, 0.5, 0.1) + (0 * ++calls));

        var run = ImportanceSampling.Run(model, new() { MaxEvaluations = limit });

        Assert.InRange(calls, limit - 20, limit);
        Assert.Contains("budget was spent", Assert.Single(run.Warnings));
    }

    [Fact]
    public void A_model_that_is_impossible_everywhere_or_fails_is_an_error()
    {
        Assert.Contains("No starting point", Assert.Throws<ModelFailureException>(
            () => ImportanceSampling.Run(Model.FromTransform(1, null, _ => double.NegativeInfinity))).Message);
        Assert.Contains("NaN", Assert.Throws<ModelFailureException>(
            () => ImportanceSampling.Run(Model.FromDensity(1, x => x[0] > 31 ? double.NaN : LogNormals(x, 30, 1))))
                .Message);
    }

    [Fact]
    public void Threads_ranks_and_batching_change_nothing()
    {
        var options = new ImportanceOptions { TargetError = 0.03 };
        var vectorised = Model.FromTransform(2, null, Batched(2, CoinLikelihood));
        static string Key(RunResult run) => $"{run.Digest} {run.Evaluations}";

        var expected = Key(ImportanceSampling.Run(Coin, options));

        Assert.Equal(expected, Key(ManyThreads.Run(3, options, many => ImportanceSampling.Run(Coin, many))));
        Assert.Equal(expected, Key(ImportanceSampling.Run(vectorised, options)));
        Assert.All(
            ThreadRanks.Run(3, ranks => ImportanceSampling.Run(Coin, options with { Communicator = ranks })),
            run => Assert.Equal(expected, Key(run)));
    }
}
