using System.Text.Json;

namespace Dovecote.Stan.Tests;

/// <summary>
/// The other tests use the newest Stan that is installed. These need both of those that packages offer.
/// </summary>
[Trait("Speed", "Slow")]
public class VersionTests
{
    private static string Oldest => new ToolchainSearch().All().First(stan => stan.Version.Minor == 32).Root;

    [Fact]
    public void A_current_stan_runs_newer_syntax_and_a_loose_solver()
    {
        double[] times = [.. Enumerable.Range(1, 12).Select(n => 0.8 * n)];
        var y = times.Select((time, n) => Math.Cos(1.1 * time) + (n % 2 == 0 ? 0.1 : -0.1));
        using var model = StanModel.Load(
            Programs.ForTests("current"), new() { DataJson = JsonSerializer.Serialize(new { times, y }) });
        Assert.Equal(1.1, Mcmc.Run(model, new() { Draws = 200 }).Parameters["pair:1"].Quantiles[0.5], 0.05);

        // Three standard normals on a plane have the density of two, and a constant too many.
        var mass = model.Options.Written!.Prior(TestContext.Current.CancellationToken).Mass!.Value;
        Assert.Equal(-Math.Log(Math.Tau) / 2, mass.LogZ, 1e-4);
    }

    [Fact]
    public void An_older_stan_says_which_release_a_program_needs()
    {
        var error = Assert.Throws<InvalidInputException>(
            () => StanModel.Compile(Programs.ForTests("current"), new() { Toolchain = Oldest }));
        Assert.Contains("uses tuple, jacobian and sum_to_zero_vector, and so needs Stan 2.36 or later", error.Message);
    }

    [Fact]
    public void The_oldest_stan_gives_a_marginal_likelihood_too()
    {
        var options = new StanOptions { Toolchain = Oldest, DataJson = Programs.Data("eight_schools").ToJsonString() };
        using var model = StanModel.Load(Programs.ForTests("schools"), options);
        var marginal = AutomaticSampling.Run(model).MarginalLikelihood!.Value;
        Assert.Equal(-31.311, marginal.LogZ, 3 * marginal.Error);
    }

    [Fact]
    public void Containers_of_unlike_sizes_are_an_error_and_never_a_wild_read()
    {
        var path = Programs.ForTests("mismatches");
        var library = StanModel.Open(path, new());
        var passed = File.ReadLines(path).Where(line => line.Contains("kind =="))
            .Where((_, index) => ((int[])[4, 300]).Any(longer =>
        {
            using var model = new StanInstance(library, JsonSerializer.Serialize(new { kind = index + 1, longer }), 1);
            bool Passes(double[] gradient) =>
                model.TryLogDensity([0.5], jacobian: true, gradient, out var value) is null && double.IsFinite(value);
            return Passes([]) || Passes([0]);
        }));
        Assert.Equal("", string.Join('\n', passed));
    }
}
