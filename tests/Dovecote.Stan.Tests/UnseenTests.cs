using System.Text.Json.Nodes;
using Dovecote.Distributions;

namespace Dovecote.Stan.Tests;

/// <summary>The marginal likelihoods of Programs/unseen.stan, against integrals over its one true parameter.</summary>
[Trait("Speed", "Slow")]
public class UnseenTests
{
    private const double Limit = 1.5;

    [Fact]
    public void Censored_values_count_as_their_probability() => Check(
        """{"seen": 2, "y": [0.3, -1], "censored": 3}""",
        centre => new Normal(centre, 1) is var one
            ? Math.Exp(one.LogDensity(0.3) + one.LogDensity(-1)) * Math.Pow(one.Survival(Limit), 3)
            : 0);

    [Fact]
    public void Rounded_values_count_as_their_probability() => Check(
        """{"rounded": 2, "nearest": [1, 3]}""",
        centre => new Logistic(centre, 1) is var one
            ? (one.Cdf(1.5) - one.Cdf(0.5)) * (one.Cdf(3.5) - one.Cdf(2.5))
            : 0);

    [Fact]
    public void A_latent_probit_is_a_probit() => Check(
        """{"successes": 3, "failures": 1}""",
        centre => Math.Pow(StandardNormal.Cdf(centre / 3), 3) * StandardNormal.Cdf(-centre / 3));

    [Fact]
    public void Missing_values_count_for_nothing() => Check(
        """{"missing": 2, "gappy": [0.7, Infinity, "NaN"]}""",
            centre => Math.Exp(new Normal(centre, 2).LogDensity(0.7)));

    /// <summary>Under a uniform prior, the 28 ways to share six counts among three are equally likely.</summary>
    [Fact]
    public void A_built_in_jacobian_is_part_of_the_prior() =>
        Check("""{"shared": 1, "counted": 3, "counts": [1, 0, 5]}""", _ => 1.0 / 28);

    [Theory]
    [InlineData("""{"counted": 2, "counts": [3, -1]}""", @"Random variable\[2\] is -1.*unseen.stan', line 41")]
    [InlineData("""{"seen": 1, "y": [NaN]}""", @"Random variable\[1\] is nan.*unseen.stan', line 34")]
    public void Bad_data_fails_at_once_with_Stans_reason(string data, string reason) =>
        Assert.Matches(reason, Assert.Throws<InvalidInputException>(() => Load(data)).Message);

    private static void Check(string data, Func<double, double> likelihood)
    {
        const int Points = 4000;
        var prior = new Normal(0, 2).Truncate(-Limit);
        var exact = Math.Log(Enumerable.Range(0, Points).Average(n => likelihood(prior.Quantile((n + 0.5) / Points))));
        using var model = Load(data);
        var result = AutomaticSampling.Run(model);
        Assert.Empty(result.Warnings);
        Assert.Equal(exact, result.MarginalLikelihood!.Value.LogZ, 4 * result.MarginalLikelihood.Value.Error);
    }

    /// <summary>What the data leave out is zero or empty.</summary>
    private static Model Load(string data)
    {
        var rest = new JsonObject { ["limit"] = Limit };
        string[] counts = ["seen", "censored", "rounded", "missing", "successes", "failures", "counted", "shared"];
        string[] arrays = ["y", "nearest", "gappy", "counts"];
        foreach (var name in counts.Concat(arrays).Where(one => !data.Contains($"\"{one}\"")))
        {
            rest[name] = counts.Contains(name) ? 0 : new JsonArray();
        }

        return StanModel.Load(
            Programs.ForTests("unseen"), new() { DataJson = $"{data[..^1]}, {rest.ToJsonString()[1..]}" });
    }
}
