using Dovecote.Testing;
using MathNet.Numerics;
using static Dovecote.Tests.Search.Hidden;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Search;

/// <summary>Ways to be confidently wrong, other than a missed mode.</summary>
public class ConfidentErrorTests
{
    public static TheoryData<string> Methods => ["nested", "pt"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void Long_curved_tails_are_in_the_evidence_and_the_means(string method)
    {
        var run = Run(method, ThinBanana);

        AssertEvidence(0, run.Evidence, 0.01);
        var y = run.Parameters["x.2"];
        Assert.Equal(9, y.Mean, 4 * y.Sd / Math.Sqrt(y.Ess));
    }

    [Theory]
    [InlineData("nested", -1e25)]
    [InlineData("nested", -1e10)]
    [InlineData("pt", -1e10)]
    public void A_finite_penalty_does_not_hide_the_allowed_region(string method, double penalty)
    {
        var run = Run(method, Penalised(penalty));

        AssertEvidence(-9.366, run.Evidence, 0.02);
        Assert.Equal(0.6, run.Parameters["x.2"].Mean, 0.001);
    }

    [Fact]
    public void A_penalty_everywhere_is_warned_of_and_an_ordinary_constant_is_not()
    {
        Assert.Contains("penalty", Assert.Single(Run("nested", Model.FromTransform(2, null, _ => -1e10)).Warnings));
        Assert.Empty(Run("nested", Model.FromTransform(2, null, _ => -3)).Warnings);
    }

    [Theory]
    [InlineData(-10, "bottom")]
    [InlineData(10, "top")]
    [InlineData(-6, null)]
    public void A_posterior_at_the_end_of_a_transforms_range_is_warned_of(double datum, string? side)
    {
        var model = Model.FromTransform(
            1, (u, x) => x[0] = Math.Sqrt(2) * SpecialFunctions.ErfInv((2 * u[0]) - 1), x => LogNormals(x, datum, 0.1));

        var warnings = Run("nested", model).Warnings.Where(warning => warning.Contains("quantiles run out"));

        Assert.Equal(side is null ? [] : [true], warnings.Select(warning => warning.Contains(side!)));
    }

    [Theory]
    [InlineData("nested")]
    [InlineData("pt")]
    [InlineData("mcmc")]
    public void A_model_that_starts_to_drift_late_is_noticed(string method)
    {
        var calls = 0;
        var model = Model.FromTransform(2, null, x => LogNormals(x, 0.5, 0.1) - (Math.Max(0, ++calls - 10_000) * 1e-4));

        var error = Assert.Throws<ModelFailureException>(() => method == "mcmc" ? Mcmc.Run(model) : Run(method, model));

        Assert.Contains("noisy or keeps state", error.Message);
    }

    [Theory]
    [InlineData(6, true)]
    [InlineData(6, false)]
    [InlineData(12, true)]
    public void Modes_eight_widths_apart_are_two(int dimension, bool refine)
    {
        var model = Model.FromTransform(dimension, null, x =>
            LogSpace.Add(LogNormals(x[..1], 0.3, 0.05), LogNormals(x[..1], 0.7, 0.05)) + LogNormals(x[1..], 0.5, 0.05));

        var modes = NestedSampling.Run(model, new() { Refine = refine }).Modes;

        Assert.Equal([0.3, 0.7], modes.Select(mode => Math.Round(mode.Mean[0], 1)).Order());
    }

    [Fact]
    public void Nested_samplings_errors_of_means_cover_though_its_chains_are_short()
    {
        var model = Model.FromDensity(2, x => -Math.Pow(1 - x[0], 2) - (100 * Math.Pow(x[1] - (x[0] * x[0]), 2)));

        var scores = Enumerable.Range(1, 40).Select(seed =>
        {
            var options = new NestedOptions { Seed = seed, LivePoints = 200, Repeats = 2, Search = 0, Refine = false };
            var x = NestedSampling.Run(model, options).Parameters["x.1"];
            return Math.Abs(x.Mean - 1) * Math.Sqrt(x.Ess) / x.Sd;
        });

        Assert.InRange(scores.Count(score => score < 1.96), 32, 40);
    }
}
