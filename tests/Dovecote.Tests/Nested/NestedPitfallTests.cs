using static Dovecote.Tests.Nested.Targets;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Nested;

public class NestedPitfallTests
{
    private const double Impossible = double.NegativeInfinity;

    [Fact]
    public void A_likelihood_impossible_on_nearly_all_the_prior_keeps_that_volume()
    {
        var run = NestedSampling.Run(
            Model.FromTransform(2, null, u => u[0] < 0.001 ? LogNormal(u[1], 0.5, 0.05) : Impossible), Small);

        AssertEvidence(Math.Log(0.001), run.SamplerEvidence, 0.2);
        AssertEvidence(Math.Log(0.001), run.Evidence, 0.01);
    }

    [Fact]
    public void A_handful_of_possible_draws_is_enough_to_start_from()
    {
        var model = Model.FromTransform(2, null, u => u[0] < 1e-4 ? LogNormal(u[1], 0.5, 0.1) : Impossible);

        var run = NestedSampling.Run(model, Small);

        Assert.InRange(run.DeadPoints["birth__"].Count(double.IsNegativeInfinity), 1, 60);
        AssertEvidence(Math.Log(1e-4), run.SamplerEvidence, 0.4);
        AssertEvidence(Math.Log(1e-4), run.Evidence, 0.01);
    }

    [Fact]
    public void A_constant_likelihood_gives_its_exact_evidence()
    {
        var run = NestedSampling.Run(Model.FromTransform(3, null, _ => -2.5), Small);

        Assert.Equal(new Evidence(-2.5, 0), run.Evidence);
        AssertMean(0.5, run.Parameters["x.1"]);
        Assert.Empty(run.Warnings);
    }

    [Theory]
    [InlineData(Impossible)]
    [InlineData(-1000)]
    public void A_top_hat_gives_its_area(double outside)
    {
        var run = NestedSampling.Run(Model.FromTransform(2, null, u => Math.Max(u[0], u[1]) < 0.1 ? 0 : outside));

        AssertEvidence(Math.Log(0.01), run.SamplerEvidence, 0.2);
        AssertEvidence(Math.Log(0.01), run.Evidence, 0.01);
    }

    [Fact]
    public void A_staircase_gives_its_sum_and_passes_the_insertion_test()
    {
        var run = NestedSampling.Run(Model.FromTransform(2, null, u => 2 * Math.Floor(5 * u[0])));

        var exact = Math.Log(Enumerable.Range(0, 5).Average(stair => Math.Exp(2 * stair)));
        AssertEvidence(exact, run.SamplerEvidence, 0.08);
        AssertEvidence(exact, run.Evidence, 0.01);
        Assert.Empty(run.Warnings);
    }

    [Fact]
    public void A_stand_in_for_impossible_is_warned_of_and_counted_as_impossible()
    {
        var run = NestedSampling.Run(Model.FromTransform(1, null, u => u[0] < 0.5 ? -1e300 : Math.Log(u[0])), Small);

        AssertEvidence(Math.Log(0.375), run.Evidence, 0.01);
        Assert.Contains(run.Warnings, warning => warning.Contains("-1e300"));
    }

    [Theory]
    [InlineData(Impossible)]
    [InlineData(-1e300)]
    public void A_model_with_no_possible_point_is_a_failure(double value)
    {
        var error =
            Assert.Throws<ModelFailureException>(() => NestedSampling.Run(Model.FromTransform(2, null, _ => value)));

        Assert.Contains("No starting point", error.Message);
    }

    [Fact]
    public void A_NaN_names_its_point_and_threshold_or_is_counted_on_request()
    {
        var model =
            Model.FromTransform(1, null, u => Math.Abs(u[0] - 0.5) < 1e-6 ? double.NaN : LogNormal(u[0], 0.5, 1e-3));

        Assert.Matches(@"NaN at x\.1 = 0\.[45].*threshold", Assert.Throws<ModelFailureException>(
            () => NestedSampling.Run(model, Small)).Message);
        Assert.Contains(NestedSampling.Run(model, Small with { OnNaN = NaNPolicy.Reject }).Warnings, warning =>
            warning.Contains("NaN"));
    }

    [Fact]
    public void Too_few_slice_steps_in_thirty_dimensions_are_flagged()
    {
        var run = NestedSampling.Run(Peak(30, 0.05), Small with { Repeats = 1, Refine = false });

        Assert.Contains(run.Warnings, warning => warning.Contains("Repeats"));
    }

    [Fact]
    public void Too_few_live_points_for_the_dimension_are_flagged() =>
        Assert.Contains(
            NestedSampling.Run(Peak(4, 0.1), new() { LivePoints = 2 }).Warnings,
            warning => warning.Contains("LivePoints"));

    [Fact]
    public void A_posterior_of_width_one_in_a_trillion_is_found()
    {
        var run = NestedSampling.Run(Peak(2, 1e-12), Small);

        AssertEvidence(0, run.SamplerEvidence, 1);
        AssertEvidence(0, run.Evidence, 0.01);
    }

    [Fact]
    public void Log_likelihoods_near_minus_a_million_lose_nothing() =>
        AssertEvidence(-1e6, NestedSampling.Run(
            Model.FromTransform(2, null, u => LogNormals(u, 0.5, 0.05) - 1e6), Small).Evidence, 0.01);

    [Fact]
    public void A_posterior_against_the_walls_stays_inside_the_cube()
    {
        var model = Model.FromTransform(
            2, null, u => u[0] is > 0 and < 1 && u[1] is > 0 and < 1 ? -1e12 * (u[0] + (1 - u[1])) : double.NaN);

        AssertEvidence(-2 * Math.Log(1e12), NestedSampling.Run(model, Small).Evidence, 0.01);
    }

    [Fact]
    public void An_all_but_singular_posterior_is_refined() =>
        AssertEvidence(
            0, NestedSampling.Run(Model.FromTransform(
                2, null, u => LogNormal(u[0], 0.5, 0.05) + LogNormal(u[1], u[0], 1e-7))).Evidence, 0.01);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_likelihood_with_no_finite_integral_ends_with_a_warning(double pole)
    {
        var run = NestedSampling.Run(
            Model.FromTransform(1, null, u => -2 * Math.Log(Math.Abs(u[0] - pole))), new() { LivePoints = 20 });

        Assert.Contains(run.Warnings, warning => warning.Contains("posterior is proper"));
    }

    [Fact]
    public void A_mode_on_the_seam_is_one_mode_with_the_same_evidence_at_a_similar_cost()
    {
        NestedResult Run(double centre) => NestedSampling.Run(Model.FromTransform(
            2, null, u => LogNormal(Math.IEEERemainder(u[0] - centre, 1), 0, 0.01) + LogNormal(u[1], 0.5, 0.01),
            new() { Periodic = [new(0)] }));

        var (seam, middle) = (Run(0), Run(0.5));

        AssertEvidence(0, seam.SamplerEvidence, 0.15);
        AssertEvidence(0, seam.Evidence, 0.008);
        Assert.Single(seam.Modes);
        Assert.InRange((double)seam.Evaluations / middle.Evaluations, 0.8, 1.25);
    }

    [Fact]
    public void A_periodic_bare_density_on_the_seam_gives_its_integral()
    {
        var model = Model.FromDensity(1, x => 20 * Math.Cos(x[0]), new() { Periodic = [new(0)] });

        var run = NestedSampling.Run(model, Small);

        var exact = Math.Log(Math.Tau * MathNet.Numerics.SpecialFunctions.BesselI0(20));
        AssertEvidence(exact, run.SamplerEvidence, 0.3);
        AssertEvidence(exact, run.Evidence, 0.008);
    }

    [Theory]
    [InlineData(1, 5, 0.001, 10, "LivePoints")]
    [InlineData(100, 0, 0.001, 10, "Repeats")]
    [InlineData(100, 5, 0, 10, "Precision")]
    [InlineData(100, 5, double.NaN, 10, "Precision")]
    [InlineData(100, 5, 0.001, 0, "BatchSize")]
    public void Bad_settings_are_named(int live, int repeats, double precision, int batch, string name)
    {
        var options =
            new NestedOptions { LivePoints = live, Repeats = repeats, Precision = precision, BatchSize = batch };

        Assert.Contains(name, Assert.Throws<InvalidInputException>(() => NestedSampling.Run(Coin, options)).Message);
    }
}
