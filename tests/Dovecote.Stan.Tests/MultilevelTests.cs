using System.Text.Json;

namespace Dovecote.Stan.Tests;

/// <summary>The centred program of the schools, with many more of them.</summary>
[Trait("Speed", "Slow")]
public class MultilevelTests
{
    private const int Schools = 200;

    /// <summary>With no spread between the schools, the posterior reaches far down the funnel.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(8)]
    public void Run_finds_the_hyperparameters_and_the_marginal_likelihood(double spread)
    {
        var random = new RandomStream(1);
        double[] sigma = [.. Enumerable.Range(0, Schools).Select(j => 5.0 + (j % 10))];
        var y = Array.ConvertAll(sigma, error => 4 + (double.Hypot(spread, error) * random.NextNormal()));
        using var model = StanModel.Load(
            Programs.ForTests("schools"), new() { DataJson = JsonSerializer.Serialize(new { J = Schools, y, sigma }) });
        var result = AutomaticSampling.Run(model);

        const double Step = 0.01;
        double[] taus = [.. Enumerable.Range(0, 5000).Select(k => (k + 0.5) * Step)];
        var logs = Array.ConvertAll(taus, tau => LogJoint(tau, y, sigma));
        var logSum = LogSpace.Sum(logs);
        var (found, tauFound) = (result.MarginalLikelihood!.Value, result.Parameters["tau"]);
        Assert.Equal(logSum + Math.Log(Step), found.LogZ, 4 * found.Error);
        Assert.Equal(
            taus.Zip(logs, (tau, log) => tau * Math.Exp(log - logSum)).Sum(),
            tauFound.Mean,
            4 * tauFound.Sd / Math.Sqrt(tauFound.Ess));
        Assert.Equal("201 latent values are normal, given 1 hyperparameter", result.Structure);
        Assert.Empty(result.Warnings);
        Assert.InRange(result.Evaluations, 1, 100_000);
    }

    /// <summary>The density of tau and the data, with the mean integrated out one school at a time.</summary>
    private static double LogJoint(double tau, double[] y, double[] sigma)
    {
        double mean = 0, variance = 25, total = Math.Log(2 / (Math.PI * 5 * (1 + (tau * tau / 25))));
        foreach (var (value, error) in y.Zip(sigma))
        {
            var predicted = variance + (tau * tau) + (error * error);
            total -= (Math.Log(Math.Tau * predicted) + (Math.Pow(value - mean, 2) / predicted)) / 2;
            mean += variance / predicted * (value - mean);
            variance *= 1 - (variance / predicted);
        }

        return total;
    }
}
