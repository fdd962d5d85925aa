using System.Text.Json.Nodes;

namespace Dovecote.Stan.Tests;

[Trait("Speed", "Slow")]
public class MarginalTests
{
    private static readonly string[] Switches =
    [
        "halves", "sorted", "boxes", "simplexes", "factors", "correlations", "covariances", "directions", "groups",
        "vague", "distant", "nested", "flat", "scales", "ridges", "separated",
    ];

    public static TheoryData<string, int, double> Masses => new()
    {
        { "halves", 3, -3 * Math.Log(2) },
        { "halves", 400, -400 * Math.Log(2) },
        { "sorted", 4, -Math.Log(24) },
        { "boxes", 2, 2 * Math.Log(50) },
        { "simplexes", 3, -3 * Math.Log(6) },
        { "factors", 1, 0 },
        { "covariances", 1, 0 },
        { "directions", 1, 2 * Math.Log(Math.Tau) },
        { "vague", 2, 0 },
        { "distant", 2, 0 },
        { "nested", 1, -Math.Log(2) },
    };

    [Theory]
    [MemberData(nameof(Masses))]
    public void Integration_alone_finds_the_mass(string kind, int count, double logMass)
    {
        using var prior = new StanInstance(StanModel.Open(Programs.ForTests("priors"), new()), Data(kind, count), 1);
        var start = Probes.Within(2, 1, prior.Dimension).Single();
        var mass = new PriorIntegral(prior, start, TestContext.Current.CancellationToken).Mass;
        Assert.InRange(mass.Error, 0, 0.015);
        Assert.Equal(logMass, mass.LogZ, 1e-4 + (3 * mass.Error));
    }

    [Theory]
    [MemberData(nameof(Masses))]
    public void The_prior_has_its_mass_as_written(string kind, int count, double logMass)
    {
        using var model = Priors(kind, count);
        var mass = model.Options.Written!.Prior(TestContext.Current.CancellationToken).Mass!.Value;
        Assert.InRange(mass.Error, 0, 0.015);
        Assert.Equal(logMass, mass.LogZ, 1e-4 + (3 * mass.Error));
    }

    [Theory]
    [InlineData("halves", 3)]
    [InlineData("sorted", 4)]
    [InlineData("boxes", 1)]
    [InlineData("simplexes", 1)]
    [InlineData("factors", 1)]
    public void With_no_data_the_marginal_likelihood_is_one(string kind, int count)
    {
        using var model = Priors(kind, count);
        var result = AutomaticSampling.Run(model, new() { TargetError = 0.008 });
        Assert.Empty(result.Warnings);
        Assert.Equal(
            0, result.MarginalLikelihood!.Value.LogZ, Math.Min(0.03, 3 * result.MarginalLikelihood.Value.Error));
    }

    [Theory]
    [InlineData("factors", 3, 1)]
    [InlineData("factors", 4, 2)]
    [InlineData("factors", 3, 0.7)]
    [InlineData("correlations", 3, 1)]
    [InlineData("covariances", 3, 1)]
    [InlineData("simplexes", 4, 1)]
    [InlineData("directions", 3, 1)]
    public void A_constrained_type_survives_its_extremes(string kind, int size, double eta)
    {
        using var model = Priors(kind, 1, size, eta);
        foreach (var radius in (double[])[10, 30, 100, 1e3, 1e6, 1e200])
        {
            Assert.All(
                Probes.Within(radius, 200, model.Dimension),
                y => Assert.InRange(model.Likelihood.Evaluate(y), double.NegativeInfinity, 10));
        }

        RunResult[] results = [NestedSampling.Run(model, new() { LivePoints = 200 }), ParallelTempering.Run(model)];
        Assert.All(results, result => Assert.Equal(0, result.MarginalLikelihood!.Value.LogZ, 0.05));
    }

    [Theory]
    [InlineData("flat", "as unused.1 rises")]
    [InlineData("scales", "as scale.1 rises")]
    [InlineData("ridges", "pair.1.1 (rises|falls) and pair.1.2 \\1 together")]
    [InlineData("separated", "slope.1.1 falls and slope.1.2 rises together")]
    public void An_improper_posterior_stops_every_method_and_names_the_direction(string kind, string direction)
    {
        using var model = Priors(kind, 1);
        Action[] methods =
            [() => AutomaticSampling.Run(model), () => ParallelTempering.Run(model), () => Mcmc.Run(model)];
        Assert.All(methods, run => Assert.Matches(
            $"improper.*{direction}", Assert.Throws<ModelFailureException>(run).Message));
    }

    [Fact]
    public void A_flat_prior_withholds_the_marginal_likelihood_and_keeps_the_draws()
    {
        using var model = Inline(
            "parameters { real mu; real<lower=0> sigma; real known; }",
            "model { known ~ std_normal(); {1.0, 2, 4, 3, 5, 3, 2, 4} ~ normal(mu, sigma); }");
        var result = AutomaticSampling.Run(model);
        Assert.Null(result.MarginalLikelihood);
        Assert.Null(result.PriorMass);
        Assert.StartsWith("The prior of mu and sigma is improper", Assert.Single(result.Warnings));
        Assert.Equal(3, result.Parameters["mu"].Mean, 0.1);
    }

    [Fact]
    public void An_unclear_statement_is_named_by_its_line()
    {
        using var model = Inline("parameters { real mu; }", "model {", "target += -square(mu); }");
        var result = ImportanceSampling.Run(model);
        Assert.Null(result.MarginalLikelihood);
        Assert.Matches("at line 3, .*// dovecote: prior", Assert.Single(result.Warnings));
        Assert.Equal(Math.Log(Math.PI) / 2, result.Evidence!.Value.LogZ, 0.04);
    }

    [Fact]
    public void Run_searches_from_the_prior_and_finds_a_far_mode()
    {
        using var model = Inline(
            "parameters { real mu; }",
            "model { mu ~ normal(0, 1e4);",
            "target += log_mix(0.5, normal_lpdf(0 | mu, 0.01), normal_lpdf(15000 | mu, 0.01)); }");
        var exact = Math.Log((1 + Math.Exp(-1.125)) / 2 / Math.Sqrt(Math.Tau) / 1e4);
        Assert.Equal(exact, AutomaticSampling.Run(model).MarginalLikelihood!.Value.LogZ, 0.08);
    }

    [Fact]
    public void Eight_schools_without_the_truncation_has_the_same_marginal_likelihood()
    {
        using var model = StanModel.Load(
            Programs.ForTests("schools"), new() { DataJson = Programs.Data("eight_schools").ToJsonString() });
        var result = AutomaticSampling.Run(model);
        Assert.Equal(-Math.Log(2), result.PriorMass!.Value.LogZ, 1e-5);
        Assert.Equal(-31.311, result.MarginalLikelihood!.Value.LogZ, 3 * result.MarginalLikelihood.Value.Error);
    }

    [Fact]
    public void A_program_like_those_of_brms_needs_no_prior_only()
    {
        var random = new RandomStream(1);
        JsonArray Some(Func<int, JsonNode> item) => [.. Enumerable.Range(0, 24).Select(item)];
        var data = new JsonObject
        {
            ["N"] = 24,
            ["G"] = 2,
            ["group"] = Some(n => 1 + (n % 2)),
            ["X"] = Some(_ => new JsonArray(1, random.NextNormal(), random.NextNormal())),
            ["y"] = Some(n => (n % 2) + random.NextNormal()),
            ["prior_only"] = 0,
        };
        var options = new StanOptions { DataJson = data.ToJsonString() };
        using var read = StanModel.Load(Programs.ForTests("regression"), options);
        using var given = StanModel.Load(Programs.ForTests("regression"), options with { PriorDataJson = """{"prior_only": 1}""" });
        var (first, second) = (AutomaticSampling.Run(read), AutomaticSampling.Run(given));
        Assert.Equal(-3 * Math.Log(2), first.PriorMass!.Value.LogZ, 1e-4);
        Assert.Equal(second.Evidence, second.MarginalLikelihood);
        Assert.InRange(first.MarginalLikelihood!.Value.Tension(second.Evidence!.Value), 0, 3);
    }

    private static Model Inline(params string[] lines)
    {
        using var folder = new TempFolder();
        var path = Path.Join(folder.Path, "inline.stan");
        File.WriteAllLines(path, lines);
        return StanModel.Load(path);
    }

    private static Model Priors(string kind, int count, int size = 4, double eta = 1) =>
        StanModel.Load(Programs.ForTests("priors"), new() { DataJson = Data(kind, count, size, eta) });

    private static string Data(string kind, int count, int size = 4, double eta = 1)
    {
        var data = new JsonObject { ["K"] = size, ["eta"] = eta };
        Array.ForEach(Switches, name => data[name] = name == kind ? count : 0);
        return data.ToJsonString();
    }
}
