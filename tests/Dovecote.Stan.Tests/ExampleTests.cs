using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Dovecote.Stan.Tests;

[Trait("Speed", "Slow")]
public sealed class ExampleTests
{
    /// <summary>By quadrature over tau, with mu and the effects integrated out exactly.</summary>
    private const double EightSchools = -31.31135;

    [Fact]
    public void Bernoulli_has_its_exact_evidence_and_posterior_under_every_method()
    {
        using var model = Programs.Load("bernoulli");

        Assert.Equal(["theta", "next"], model.Names);
        Expect.Evidence(-6.20456, ParallelTempering.Run(model));
        Expect.Evidence(-6.20456, NestedSampling.Run(model));
        var chains = Mcmc.Run(model);
        Expect.Mean(0.25, chains, "theta");
        Expect.Mean(0.25, chains, "next");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Eight_schools_has_one_evidence_centred_or_not(int centred)
    {
        using var model = Programs.Load("eight_schools", ("centred", centred));

        Expect.Evidence(EightSchools, ParallelTempering.Run(model, new() { Rounds = 12 }));
    }

    [Fact]
    public void Three_hundred_groups_have_their_marginal_likelihood_and_one_digest_on_two_threads()
    {
        using var model = Programs.Load("groups");

        var run = AutomaticSampling.Run(model);

        Assert.Equal(-2117.797, run.MarginalLikelihood!.Value.LogZ, 4 * run.MarginalLikelihood.Value.Error);
        Assert.Empty(run.Warnings);
        Assert.InRange(run.Evaluations, 1, 100_000);
        Assert.Equal(
            run.Digest, ManyThreads.Run(2, new AutomaticOptions(), many => AutomaticSampling.Run(model, many)).Digest);
    }

    [Fact]
    public void A_change_to_the_data_can_give_the_prior()
    {
        using var model = StanModel.Load(
            Programs.Example("eight_schools"),
            new() { DataJson = Programs.Data("eight_schools").ToJsonString(), PriorDataJson = """{"prior_only": 1}""" });

        Assert.Equal(ReferenceKind.DensityOnly, model.Prior.Kind);
        Expect.Evidence(EightSchools, ParallelTempering.Run(model));
        Expect.Evidence(EightSchools, NestedSampling.Run(model, new() { LivePoints = 200 }));
    }

    [Fact]
    public void Output_with_its_generated_quantities_is_the_same_on_one_thread_and_two()
    {
        using var model = Programs.Load("eight_schools");
        (Method Method, RunOptions Options)[] runs =
        [
            (TemperingMethod.Instance, new TemperingOptions { Rounds = 7 }),
            (NestedMethod.Instance, new NestedOptions { LivePoints = 100, Refine = false }),
            (McmcMethod.Instance, new McmcOptions { Warmup = 200, Draws = 200 }),
        ];

        Assert.True(model.IsThreadSafe);
        Assert.Equal(["theta.7", "theta.8", "new_school"], model.Names.TakeLast(3));
        Assert.All(runs, run => Assert.Equal(
            run.Method.Run(model, run.Options).Draws.Rows(),
            ManyThreads.Run(2, run.Options, shared => run.Method.Run(model, shared)).Draws.Rows()));
    }

    [Fact]
    public void Simplex_ordered_and_covariance_parameters_keep_their_Jacobians()
    {
        using var model = StanModel.Load(Programs.ForTests("constrained"), new() { DataJson = """{"counts": [5, 2, 1]}""" });

        var run = ParallelTempering.Run(model);

        // A flat Dirichlet makes all 45 ways to share 8 among 3 equally likely.
        Assert.Equal((7, 9), (model.Dimension, model.Names.Count));
        Expect.Evidence(-Math.Log(45), run);
        Expect.Mean(6 / 11.0, run, "shares.1");
        Expect.Mean(1 / Math.Sqrt(Math.PI), run, "pair.2");
        Expect.Mean(6, run, "Sigma.2.2");
    }

    [Fact]
    public void Tempering_finds_both_labellings_of_a_mixture()
    {
        var y = Programs.Data("mixture").Numbers("y");
        double Density(double a, double b) =>
            Normal.PDF(0, 10, a) * Normal.PDF(0, 10, b)
            * y.Aggregate(1.0, (p, at) => p * (Normal.PDF(a, 1, at) + Normal.PDF(b, 1, at)) / 2);
        using var model = Programs.Load("mixture");

        var run = ParallelTempering.Run(model, new() { Rounds = 11 });

        Assert.InRange(run.Draws["mu.1"].Average(mu => mu > 0 ? 1.0 : 0), 0.3, 0.7);
        Expect.Evidence(Math.Log(Integrate.OnRectangle(Density, -8, 8, -8, 8, order: 128)), run);
    }

    [Fact]
    public void A_discrete_change_point_on_the_unit_cube_matches_enumeration()
    {
        var events = Programs.Data("change_point").Numbers("events");
        static double Segment(double[] counts) => SpecialFunctions.GammaLn(counts.Sum() + 1)
            - ((counts.Sum() + 1) * Math.Log(counts.Length + 1)) - counts.Sum(
                count => SpecialFunctions.GammaLn(count + 1));
        var years = Enumerable.Range(1, events.Length).ToArray();
        double[] masses = [.. years.Select(year => Math.Exp(Segment(events[..year]) + Segment(events[year..])))];
        using var model = Programs.Load("change_point");

        Assert.Equal(ReferenceKind.Exact, model.Prior.Kind);
        foreach (var run in (RunResult[])[NestedSampling.Run(model), ParallelTempering.Run(model)])
        {
            Expect.Evidence(Math.Log(masses.Average()), run);
            Expect.Mean(years.Sum(year => year * masses[year - 1]) / masses.Sum(), run, "change");
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void An_ODE_gives_the_posterior_of_its_closed_form_with_either_solver(int stiff)
    {
        var data = Programs.Data("cooling");
        double Density(double rate) => data.Numbers("times").Zip(data.Numbers("measured"))
            .Aggregate(1.0, (p, at) => p * Normal.PDF(60 * Math.Exp(-rate * at.First), 2, at.Second));
        using var model = Programs.Load("cooling", ("stiff", stiff));

        var run = Mcmc.Run(model, new() { Warmup = 200, Draws = 300, Threads = 2 });

        Expect.Mean(
            Integrate.GaussLegendre(rate => rate * Density(rate), 0.2, 1) / Integrate.GaussLegendre(Density, 0.2, 1),
            run,
            "rate");
    }

    [Fact]
    public void The_turtles_evidence_matches_quadrature_without_clutch_effects_and_the_methods_agree_with_them()
    {
        var data = Programs.Data("turtles");
        var turtles = data.Numbers("weight").Zip(data.Numbers("survived")).ToArray();
        double Density(double a0, double a1) => Normal.PDF(0, Math.Sqrt(10), a0) * Normal.PDF(0, Math.Sqrt(10), a1)
            * turtles.Aggregate(
                1.0, (p, turtle) => p * Normal.CDF(0, 1, ((2 * turtle.Second) - 1) * (a0 + (a1 * turtle.First))));
        using var without = Programs.Load("turtles");
        using var with = Programs.Load("turtles", ("clutch_effects", 1));

        // The score at weight 5 is nearly independent of the slope, so a rectangle in those two covers the posterior.
        var exact = Integrate.OnRectangle((score, a1) => Density(score - (5 * a1), a1), -2, 2, -2, 3, order: 64);
        Expect.Evidence(Math.Log(exact), NestedSampling.Run(without));
        var nested = NestedSampling.Run(with, new() { LivePoints = 200 }).Evidence!.Value;
        Assert.InRange(nested.Tension(ParallelTempering.Run(with).Evidence!.Value), 0, 4);
    }
}
