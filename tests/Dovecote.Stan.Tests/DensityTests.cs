using MathNet.Numerics.Distributions;

namespace Dovecote.Stan.Tests;

[Trait("Speed", "Slow")]
public sealed class DensityTests
{
    [Theory]
    [InlineData(Behaviour.Tilde)]
    [InlineData(Behaviour.Target)]
    [InlineData(Behaviour.ReduceSum)]
    public void Constants_are_kept_however_the_density_is_written(Behaviour behaviour)
    {
        // The evidence is the joint density over the posterior, at any point. The posterior's precision is 4.25.
        double[] y = [0.1, 0.4, 0.5, 1.2];
        var exact = Normal.PDFLn(1, 2, 0) + y.Sum(at => Normal.PDFLn(0, 1, at))
            - Normal.PDFLn((0.25 + y.Sum()) / 4.25, Math.Sqrt(1 / 4.25), 0);
        using var model = Switches.Unbounded(behaviour).Load();

        Expect.Evidence(exact, ParallelTempering.Run(model, new() { Rounds = 8, Threads = 2 }));
        Assert.Equal(model.Likelihood.Evaluate([0.3]), model.Likelihood.Differentiate([0.3], new double[1]), 1e-12);
    }

    [Theory]
    [InlineData(0, 1, 0, 0, true, 1)]
    [InlineData(0.25, 0.5, 0, 0, true, 0.25)]
    [InlineData(0, 2, 0, 0, false, 2)]
    [InlineData(0, 1, 1, 0, false, 0.5)]
    [InlineData(0, 1, 0, 1, false, 1)]
    public void The_unit_cube_is_used_only_for_fixed_bounds_within_it_and_volumes_are_right_either_way(
        double low, double high, int nested, int simplexes, bool isCube, double volume)
    {
        using var model = new Switches(Low: low, High: high) { Nested = nested, Simplexes = simplexes }.Load();

        Assert.Equal(isCube, model.Prior.Kind == ReferenceKind.Exact);
        Expect.Evidence(Math.Log(volume), ParallelTempering.Run(model, new() { Rounds = 8 }));
    }

    [Fact]
    public void The_unit_cube_can_be_asked_for_with_wider_bounds_but_not_with_dependent_or_infinite_ones()
    {
        using var wide = new Switches(Behaviour.Tilde, -3, 7).Load(new() { UnitCube = true });
        using var fitted = new Switches(Behaviour.Tilde, -3, 7).Load();

        Assert.Equal(ReferenceKind.Exact, wide.Prior.Kind);
        Assert.InRange(
            NestedSampling.Run(wide).Evidence!.Value.Tension(NestedSampling.Run(fitted).Evidence!.Value), 0, 4);
        Assert.Throws<InvalidInputException>(() => new Switches { Nested = 1 }.Load(new() { UnitCube = true }));
        Assert.Throws<InvalidInputException>(
            () => new Switches(High: double.PositiveInfinity).Load(new() { UnitCube = true }));
    }

    [Fact]
    public void Gradients_match_finite_differences_on_the_cube_off_it_and_over_a_prior()
    {
        var switches = new Switches(Behaviour.Tilde, 0.2, 0.9);
        foreach (var options in (StanOptions[])[new(), new() { UnitCube = false }, new() { PriorDataJson = """{"behaviour": 8}""" }])
        {
            using var model = switches.Load(options);
            var gradient = new double[1];
            model.Likelihood.Differentiate([0.3], gradient);

            Assert.Equal(
                (model.Likelihood.Evaluate([0.3 + 1e-6]) - model.Likelihood.Evaluate([0.3 - 1e-6])) / 2e-6,
                gradient[0],
                1e-6);
        }
    }

    [Fact]
    public void A_second_program_can_be_the_prior_and_need_not_be_normalised()
    {
        // The prior is theta^-1/2 (1 - theta)^-1/2, whose mass is pi.
        using var model = StanModel.Load(Programs.Example("bernoulli"), new()
        {
            DataJson = Programs.Data("bernoulli").ToJsonString(),
            Prior = Switches.Path,
            PriorDataJson = new Switches(Behaviour.InfiniteAtBounds).Json,
        });

        Expect.Evidence(-6.20456 - Math.Log(Math.PI), ParallelTempering.Run(model));
    }

    [Theory]
    [InlineData("""{"nested": 1}""", "The prior has 'below.1' where the model has 'nothing'")]
    [InlineData("""{"high": 2}""", "constrains 'theta' differently")]
    [InlineData("""{"behavior": 0}""", "same as the model's")]
    [InlineData("""{"behaviour": 4}""", "zero at a point where the model is not")]
    [InlineData("behaviour = 0", "JSON object")]
    public void A_prior_that_does_not_belong_to_the_model_is_refused(string changes, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InvalidInputException>(
                () => new Switches(Behaviour.Tilde).Load(new() { PriorDataJson = changes })).Message);

    [Theory]
    [InlineData(1e-9, 0.5)]
    [InlineData(0.19, 0.21)]
    [InlineData(0.75, 0.999999)]
    public void Each_quantile_function_inverts_its_cdf(double first, double second)
    {
        double[] u = [first, second];
        Func<double, double>?[] cdfs =
        [
            y => (y + 1) / 4,
            null,
            y => Math.Log(y / 0.1) / Math.Log(500),
            y => Normal.CDF(0, 1, y),
            y => Normal.CDF(1, 2, y),
            y => (2 * Normal.CDF(0, 1, y)) - 1, y => (2 * Normal.CDF(1, 2, y)) - 1, y => LogNormal.CDF(1, 2, y),
            y => Normal.CDF(1, 2, Math.Log10(y)), y => Beta.CDF(2, 5, y), y => Beta.CDF(2, 5, y / (1 + y)),
            y => Math.Pow(1 + Math.Pow(y / 4, -3), -2), y => Exponential.CDF(3, y), y => Cauchy.CDF(1, 2, y),
            y => (2 * Cauchy.CDF(1, 2, y)) - 1,
        ];
        var draw = Draw(new Switches { Uniforms = u }.Load());

        for (var i = 1; i <= 2; i++)
        {
            var x = u[i - 1];
            double Quantile(int column) => draw[Text.Of($"quantiles.{i}.{column}")];
            Assert.All(cdfs, (cdf, k) => Assert.Equal(x, cdf?.Invoke(Quantile(k + 1)) ?? x, 1e-5 * Math.Min(x, 1 - x)));
            Assert.Equal(
                [1 + Math.Floor(7 * x), x < 0.2 ? 1 : x < 0.7 ? 3 : 4, 1], [Quantile(2), Quantile(16), Quantile(17)]);
            Assert.Equal(Quantile(1), draw[Text.Of($"flat.{i}")], 1e-12);
            Assert.Equal(Quantile(4), draw[Text.Of($"standard.{i}")], 1e-12);
            Assert.Equal(Quantile(5), draw[Text.Of($"shifted.{i}")], 1e-12);
        }

        Assert.Equal(1 + draw["standard.1"] + (3 * draw["standard.2"]), draw["by_factor.2"], 1e-12);
        Assert.Equal(draw["by_factor.2"], draw["by_covariance.2"], 1e-12);
    }

    [Fact]
    public void The_seed_decides_random_transformed_data()
    {
        static double Seeded(long seed) => Draw(new Switches().Load(new() { Seed = seed }))["seeded"];

        Assert.Equal(Seeded(1), Seeded(1));
        Assert.NotEqual(Seeded(1), Seeded(2));
    }

    private static Dictionary<string, double> Draw(Model model)
    {
        using (model)
        {
            var values = new double[model.Names.Count];
            model.Describe([0.5], new RandomStream(1), values);
            return model.Names.Zip(values).ToDictionary();
        }
    }
}
