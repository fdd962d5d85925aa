namespace Dovecote.Cli.Tests;

/// <summary>What the command does and says when a finished run is resumed with other goals.</summary>
public sealed class LostResultTests : CommandTest
{
    private const string Kept = "keeps its earlier";

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_run_on_many_peaks_takes_a_larger_sample_size_and_then_survives_a_tiny_budget()
    {
        var library = NativeBuild.FromC(Temp, "peaks", """
            #include <math.h>
            int dovecote_dimension(void *model) { return 3; }
            int dovecote_log_likelihood(void *model, const double *x, double *out) {
                *out = pow(2 + cos(14 * x[0]) * cos(15 * x[1] + 0.2) * cos(16 * x[2] + 0.3), 5) / 3;
                return 0;
            }
            """);
        Command("run", library, "--target-error", "0.2", "--out", "run").Succeed();

        var longer = Command("resume", "run", "--target-ess", "8000", "--json").Succeed();
        var cut = Command("resume", "run", "--max-evaluations", "1000", "--json").Succeed();

        Assert.DoesNotContain(Kept, longer.Error);
        Assert.InRange(Parameter("run", "x.1").GetProperty("ess").GetDouble(), 8000, double.MaxValue);
        Assert.All(
            ["log_evidence", "digest", "warnings"],
            field => Assert.Equal($"{longer.Json.GetProperty(field)}", $"{cut.Json.GetProperty(field)}"));
    }

    [Theory]
    [InlineData("importance")]
    [InlineData("nested")]
    public void The_terminal_shows_the_result_that_is_kept_and_says_why(string method)
    {
        var first = Sample(method, "run").Succeed().Output.Split('\n');
        var summary = File.ReadAllText(Temp["run/summary.json"]);

        var cut = Command("resume", "run", "--target-error", "0.001", "--max-evaluations", "1000").Succeed();

        Assert.Equal(summary, File.ReadAllText(Temp["run/summary.json"]));
        Assert.Contains(first.Single(line => line.StartsWith("log marginal", StringComparison.Ordinal)), cut.Output);
        Assert.Matches($"^warning: The folder {Kept} result.*budget was spent.*\n$", cut.Error);
    }

    [Fact]
    public void An_interrupted_extension_says_that_the_finished_result_stays()
    {
        var first = Sample("pt", "run", "--json").Succeed().Output;
        var run = Command("resume", "run", "--rounds", "16");
        using var process = Ridge.StartUntil(run, 5000);
        System.Diagnostics.Process.Start("kill", [$"{process.Id}"]).WaitForExit();

        var outcome = run.Finish(process);

        Assert.Equal(130, outcome.ExitCode);
        Assert.Contains(Kept, outcome.Error);
        Assert.Equal(first, File.ReadAllText(Temp["run/summary.json"]));
    }
}
