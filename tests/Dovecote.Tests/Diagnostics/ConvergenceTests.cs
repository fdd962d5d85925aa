using System.Globalization;

namespace Dovecote.Tests.Diagnostics;

public class ConvergenceTests
{
    private const string Posterior = """
        for (line in readLines(commandArgs(TRUE)[1])) {
          v <- scan(text = line, quiet = TRUE)
          x <- matrix(v[-1], ncol = v[1], byrow = TRUE)
          figures <- suppressWarnings(c(posterior::ess_bulk(x), posterior::ess_tail(x), posterior::ess_mean(x),
                                        posterior::rhat(x), mean(x), sd(x), quantile(x, c(0.025, 0.5, 0.75))))
          cat(sub("NA", "NaN", sprintf("%.17g", figures)), "\n")
        }
        """;

    [Fact]
    [Trait("Speed", "Slow")]
    public void Diagnostics_and_summaries_agree_with_the_posterior_package_of_R()
    {
        (int Chains, double[] Draws)[] cases =
        [
            (1, Series(1024, 1, 0)),
            (4, Series(501, 4, 0.9)),
            (2, Series(400, 2, -0.7)),
            (64, Series(12, 64, 0.5)),
            (2, Series(9000, 2, 0.9995)),
            (3, [.. Series(300, 3, 0.5).Select((x, i) => x + (i % 3))]),
            (3, [.. Series(300, 3, 0.5).Select((x, i) => x * (1 + (i % 3)))]),
            (2, [.. Series(500, 2, 0.8).Select(x => Math.Round(2 * x))]),
            (2, [.. Series(500, 2, 0.8).Select(x => Math.Exp(4 * x))]),
            (2, [.. Enumerable.Repeat(0.1, 100)]),
        ];
        using var folder = new TempFolder();
        var input = folder.Write("draws.txt", string.Concat(cases.Select(test =>
            string.Join(' ', test.Draws.Prepend(test.Chains).Select(x => Text.Of($"{x:R}"))) + "\n")));
        var lines = new Child("Rscript", folder.Write("posterior.R", Posterior), input).Succeed().Output.Trim()
            .Split('\n');

        Assert.Equal(cases.Length, lines.Length);
        foreach (var ((chains, draws), line) in cases.Zip(lines))
        {
            var expected = line.Trim().Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture));
            var summary = DrawSummary.Of(Table(chains, draws))["x0"];
            double[] ours =
            [
                summary.Ess,
                summary.TailEss,
                Convergence.MeanEss(draws, chains),
                summary.RHat,
                summary.Mean,
                summary.Sd,
                summary.Quantiles[0.025], summary.Quantiles[0.5], summary.Quantiles[0.75],
            ];
            Assert.Equal(expected, ours, (a, b) => a.Equals(b) || Math.Abs(a - b) <= 1e-8 * Math.Abs(a));
            Assert.Equal(
                [summary.Ess, summary.TailEss, summary.RHat],
                [
                    Convergence.BulkEss(draws, chains),
                    Convergence.TailEss(draws, chains),
                    Convergence.RHat(draws, chains),
                ]);
        }
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0.9, 19)]
    public void The_autocorrelation_time_is_that_of_the_process(double correlation, double time) =>
        Assert.Equal(
            time,
            Convergence.AutocorrelationTime(Series(100_000, 1, correlation)),
            5 * time * Math.Sqrt(20 * time / 100_000));

    [Fact]
    public void Nested_rhat_follows_its_definition_and_sees_groups_that_remember_their_start()
    {
        // Group means 2 and 7 have variance 12.5; within the groups, chain means vary by 0.5 and draws by 2.
        Assert.Equal(
            Math.Sqrt(1 + (12.5 / 2.5)), Convergence.NestedRHat([0.5, 1.5, 5.5, 6.5, 2.5, 3.5, 7.5, 8.5], 4, 2), 1e-12);
        var mixed = Series(1, 4096, 0);
        Assert.InRange(Convergence.NestedRHat(mixed, 4096, 16), 1, 1.01);
        Assert.True(Convergence.NestedRHat([.. mixed.Select((x, chain) => x + (chain / 256 % 2))], 4096, 16) > 1.05);
        Assert.Throws<InvalidInputException>(() => Convergence.NestedRHat(mixed, 4096, 5));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(4, -0.4)]
    [InlineData(4, 0.97)]
    public void Thinned_summaries_keep_exact_moments_and_honest_effective_sizes(int chains, double correlation)
    {
        var draws = Table(chains, Series(60_001 / chains, chains, correlation));
        ParameterSummary exact = DrawSummary.Of(draws)["x0"], thinned = DrawSummary.Of(draws, cap: 4096)["x0"];

        Assert.Equal((exact.Mean, exact.Sd), (thinned.Mean, thinned.Sd));
        Assert.NotEqual(exact.Quantiles[0.5], thinned.Quantiles[0.5]);
        Assert.Equal(exact.Quantiles[0.5], thinned.Quantiles[0.5], 5 * 1.25 / 64);
        Assert.Equal(1, thinned.Ess / exact.Ess, 5 * Math.Sqrt(12.0 / 4096));
        Assert.Equal(1, thinned.TailEss / exact.TailEss, 5 * Math.Sqrt(12.0 / 4096));
    }

    [Fact]
    public void Short_constant_and_unfinished_columns_give_NaN_and_no_exception()
    {
        double[][] columns = [[1], [1, 2, 3], [.. Enumerable.Repeat(3.0, 99)], [.. Series(98, 1, 0), double.NaN]];
        foreach (var draws in columns)
        {
            foreach (var cap in (int[])[16, 1000])
            {
                var summary = DrawSummary.Of(Table(1, draws), cap)["x0"];
                Assert.True(
                    double.IsNaN(summary.Ess) && double.IsNaN(summary.TailEss), $"{draws.Length} draws, cap {cap}");
            }
        }

        Assert.Equal(double.NaN, Convergence.AutocorrelationTime([]));
        Assert.Equal(double.NaN, Convergence.RHat([]));
        Assert.Equal(double.PositiveInfinity, Convergence.RHat([.. Enumerable.Range(0, 40).Select(i => i % 2.0)], 2));
        Assert.Throws<InvalidInputException>(() => Convergence.BulkEss([1, 2, 3], 2));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_thousand_columns_are_each_summarised_in_their_order()
    {
        var series = Series(2200, 1, 0.3);
        var summaries = DrawSummary.Of(Table(1, series, columns: 1000));
        Assert.Equal(Enumerable.Range(0, 1000).Select(i => $"x{i}"), summaries.Keys);
        Assert.All(
            summaries.Values.Index(), column => Assert.Equal(series.Average() + column.Index, column.Item.Mean, 1e-9));
    }

    [Fact]
    public void Online_statistics_match_those_of_the_whole_sample_and_can_start_again()
    {
        var series = Series(50_000, 1, 0.9);
        OnlineMoments moments = new();
        OnlineCovariance covariance = new();
        OnlineExpectation expectation = new(draw => draw[0] - 1e9);
        IOnlineStatistic[] statistics = [moments, covariance, expectation];
        foreach (var statistic in statistics.Concat(statistics))
        {
            statistic.Start(["a", "b"]);
            Array.ForEach(series, x => statistic.Add([1e9 + x, -2 * x]));
        }

        var (mean, variance) = MathNet.Numerics.Statistics.ArrayStatistics.MeanVariance(series);
        Assert.Equal([50_000, 50_000, 50_000], [moments.Count, covariance.Count, expectation.Count]);
        Assert.Equal(
            [mean, -2 * mean, variance, variance, -2 * variance, -1],
            [
                expectation.Mean, moments.Means[1], moments.Variances[0], expectation.Variance,
                covariance.Covariance(0, 1), covariance.Correlation(1, 0),
            ],
            (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(1, expectation.StandardError / Math.Sqrt(19.0 / 50_000), 5 * Math.Sqrt(3.0 / 781));
        Assert.Throws<InvalidInputException>(() => moments.Add([1]));
    }

    [Theory]
    [InlineData(8, 1000)]
    [InlineData(1500, 10)]
    public void The_error_of_an_expectation_allows_for_interleaved_chains(int chains, int length)
    {
        var expectation = new OnlineExpectation(draw => draw[0]);
        expectation.Start(["x"], chains);
        Array.ForEach(Series(length, chains, 0.6), x => expectation.Add([x]));

        // Draws taken as independent would give about half of this.
        var time =
            1 + (2 * Enumerable.Range(1, length - 1).Sum(lag => (1 - ((double)lag / length)) * Math.Pow(0.6, lag)));
        Assert.Equal(1, expectation.StandardError / Math.Sqrt(time / (chains * length)), 4 * Math.Sqrt(8.0 / 1000));
    }

    /// <summary>Interleaved autoregressive chains whose draws are standard normal.</summary>
    private static double[] Series(int length, int chains, double correlation)
    {
        var (random, draws) = (new RandomStream(length), new double[length * chains]);
        for (var i = 0; i < draws.Length; i++)
        {
            draws[i] = i < chains
                ? random.NextNormal()
                : (correlation * draws[i - chains])
                + (Math.Sqrt(1 - (correlation * correlation)) * random.NextNormal());
        }

        return draws;
    }

    private static Draws Table(int chains, double[] values, int columns = 1)
    {
        var table = new Table("draws", columns + 1, null);
        Array.ForEach(values, x => table.Append([-1, .. Enumerable.Range(0, columns).Select(i => x + i)]));
        return new(table, 0, values.Length, ["lp__"], [.. Enumerable.Range(0, columns).Select(i => $"x{i}")], chains);
    }
}
