using System.Text.Json;
using static Dovecote.Testing.WorkerPrograms;

namespace Dovecote.Cli.Tests;

/// <summary>What the command says and writes of the search, and of the methods that are built on it.</summary>
public sealed class SearchOutputTests : CommandTest
{
    [Theory]
    [InlineData("pt")]
    [InlineData("nested")]
    [InlineData("importance")]
    [InlineData("smc")]
    [InlineData("run")]
    public void The_terminal_the_summary_and_the_report_say_what_was_searched(string method)
    {
        var printed = Command(method, Ridge.Library, "--search", "300", "--out", "run").Succeed().Output;

        const string Line = "300 climbs from the prior found 1 peak; one whose basin is under 1% of it could have been";
        Assert.Contains(Line, printed);
        Assert.Contains(Line, File.ReadAllText(Temp["run/report.html"]));
        var summary = Summary("run");
        AssertEstimates(Ridge.LogZ, summary, "log_evidence");
        var peak = Assert.Single(summary.GetProperty("search").GetProperty("peaks").EnumerateArray());
        Assert.Equal((300, 1), (peak.GetProperty("climbs").GetInt32(), peak.GetProperty("mass").GetDouble()));
        Assert.Equal(0.5, peak.GetProperty("place").GetProperty("x.1").GetDouble(), 0.01);
        Assert.Equal(1, Assert.Single(summary.GetProperty("modes").EnumerateArray()).GetProperty("mass").GetDouble());
        Assert.Equal(method is "importance" or "run", File.Exists(Temp["run/weighted_points.csv"]));
    }

    [Fact]
    public void A_run_without_a_search_says_why()
    {
        Assert.Contains("none: it was turned off", Sample("pt", "run", "--search", "0").Succeed().Output);
        Assert.Equal(JsonValueKind.Null, Summary("run").GetProperty("search").ValueKind);
    }

    [Fact]
    public void Every_output_of_an_unfinished_nested_run_says_that_it_is_a_lower_bound()
    {
        var run = Sample("nested", "run", "--threads", "1");
        using var process = Ridge.StartUntil(run, 5000);
        System.Diagnostics.Process.Start("kill", [$"{process.Id}"]).WaitForExit();
        Assert.Equal(130, run.Finish(process).ExitCode);

        Assert.True(Summary("run").GetProperty("log_evidence_is_lower_bound").GetBoolean());
        Assert.All(
            ["summary.json", "report.html", "draws.csv", "posterior.nc"],
            name => Assert.Contains("only a lower bound", File.ReadAllText(Temp[$"run/{name}"])));
    }

    [Fact]
    public void A_crash_in_the_search_says_how_to_finish_without_it()
    {
        // No sampler lands this near the top.
        var library = NativeBuild.FromC(Temp, "brittle", """
            #include <stdlib.h>
            int dovecote_dimension(void *model) { return 8; }
            int dovecote_log_likelihood(void *model, const double *x, double *out) {
                *out = 0;
                for (int i = 0; i < 8; i++) *out -= 200 * (x[i] - 0.5) * (x[i] - 0.5);
                if (*out > -0.001) abort();
                return 0;
            }
            """);

        var outcome = Command("nested", library, "--live", "50", "--out", "run").Run();

        Assert.Equal(3, outcome.ExitCode);
        Assert.Contains("resume with --search 0", outcome.Error);
        Command("resume", "run", "--search", "0").Succeed();
        AssertEstimates(4 * Math.Log(Math.PI / 200), Summary("run"), "log_evidence");
    }

    [Theory]
    [InlineData("nested", "--no-refine")]
    [InlineData("importance", "--quiet")]
    [InlineData("smc", "--quiet")]
    [InlineData("run", "--quiet")]
    public void Resuming_with_a_tighter_goal_extends_a_finished_run(string method, string flag)
    {
        Command(method, Ridge.Library, flag, "--out", "run").Succeed();
        var goal = Summary("run").GetProperty("log_evidence_error").GetDouble() / 2;

        Command("resume", "run", "--target-error", Text.Of($"{goal}")).Succeed();

        Assert.InRange(Summary("run").GetProperty("log_evidence_error").GetDouble(), goal / 2, goal);
        AssertEstimates(Ridge.LogZ, Summary("run"), "log_evidence");
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("importance")]
    [InlineData("smc")]
    [InlineData("run")]
    public void Python_processes_and_vectorising_give_the_digest_of_a_serial_run(string method)
    {
        string Digest(string source, params string[] flags) =>
            Command([method, Temp.Write("ridge.py", source), "--python", Repository.Python, "--json", .. flags])
                .Succeed().Json.GetProperty("digest").GetString()!;

        var serial = Digest(Ridge.Python, "--threads", "1");

        Assert.Equal(serial, Digest(Ridge.Python, "--processes", "2"));
        Assert.Equal(serial, Digest(Ridge.Vectorised));
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("importance")]
    [InlineData("smc")]
    [InlineData("run")]
    public void A_Stan_program_gets_its_evidence(string method)
    {
        string[] model =
            [Repository.PathOf("examples/stan/bernoulli.stan"), "--data", Repository.PathOf(
                "examples/stan/bernoulli.json")];

        AssertEstimates(-6.20456, Command([method, .. model, "--json"]).Succeed().Json, "log_evidence");
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_worker_is_tempered_to_the_goals_by_run_and_refused_by_importance()
    {
        string[] worker = ["--worker", $"{ChangePoint} {{seed}}", "--target-error", "0.2", "--target-ess", "200"];

        var printed = Command(["run", .. worker, "--out", "one", "--threads", "1"]).Succeed().Output;
        Command(["run", .. worker, "--out", "two"]).Succeed();

        AssertSameRun("one", "two");
        Assert.Contains("cannot be evaluated at a point", printed);
        Assert.Equal("pt", Summary("one").GetProperty("chosen").GetString());
        Assert.InRange(Summary("one").GetProperty("log_evidence_error").GetDouble(), 0, 0.2);
        AssertRefused(Command(["importance", .. worker]).Run(), "Use pt, nested or smc");
    }
}
