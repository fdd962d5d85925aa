using Dovecote.Runs;

namespace Dovecote.Cli.Tests;

public sealed class SameBitsTests : CommandTest
{
    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("pt")]
    [InlineData("nested")]
    [InlineData("mcmc")]
    [InlineData("smc")]
    public void Draws_are_identical_across_threads_languages_and_vectorisation(string method)
    {
        using (var folder = RunFolder.Create(Temp["csharp"]))
        {
            _ = method switch
            {
                "pt" => ParallelTempering.Run(Ridge.InCSharp, new() { Chains = 6, Rounds = 8, Store = folder }),
                "nested" => NestedSampling.Run(Ridge.InCSharp, new() { LivePoints = 100, Store = folder }),
                "smc" => SequentialMonteCarlo.Run(
                    Ridge.InCSharp, new() { Particles = 256, Search = 100, Store = folder }),
                _ => (RunResult)Mcmc.Run(
                    Ridge.InCSharp, new() { Chains = 5, Warmup = 200, Draws = 400, Store = folder }),
            };
        }

        foreach (var threads in (string[])["1", "2", "5"])
        {
            var run = Sample(method, threads, "--threads", threads) with
            {
                Variables = new() { ["RIDGE_THREADS"] = "1" },
            };
            Assert.Equal(threads != "1", run.Succeed().Error.Contains("shared\n", StringComparison.Ordinal));
            AssertSameRun("csharp", threads);
        }

        foreach (var (name, source) in ((string, string)[])[("scalar", Ridge.Python), ("vectorised", Ridge.Vectorised)])
        {
            var model = Temp.Write($"{name}.py", source);
            Command([method, model, .. Ridge.Small(method), "--python", Repository.Python, "--out", name]).Succeed();
            AssertSameRun("csharp", name);
        }
    }

    [Theory]
    [InlineData("pt")]
    [InlineData("nested")]
    [InlineData("mcmc")]
    [InlineData("smc")]
    public void The_invariance_check_passes_a_sound_model_and_changes_nothing(string method)
    {
        var plain = Sample(method, "plain", "--json").Succeed();

        var checkedRun = Sample(method, "checked", "--json", "--check-invariance", "--threads", "3").Succeed();

        Assert.Matches("Invariance holds: [1-9]", checkedRun.Error);
        Assert.Equal(plain.Json.GetProperty("digest").GetString(), checkedRun.Json.GetProperty("digest").GetString());
    }

    [Fact]
    public void The_invariance_check_names_where_a_model_with_a_shared_buffer_first_differs()
    {
        var model = NativeBuild.FromC(Temp, "racy", """
            #include <unistd.h>
            static volatile double shared;
            int dovecote_thread_safe(void) { return 1; }
            int dovecote_dimension(void *model) { return 1; }
            int dovecote_log_likelihood(void *model, const double *x, double *out) {
                shared = x[0];
                usleep(100);
                *out = -3 * shared;
                return 0;
            }
            """);

        var outcome =
            Command("pt", model, "--rounds", "4", "--no-refine", "--threads", "4", "--check-invariance").Run();

        Assert.Matches(@"first for replica \d+ at scan \d+", outcome.Error);
        Assert.Equal(3, outcome.ExitCode);
    }
}
