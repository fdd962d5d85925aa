using System.Diagnostics;

namespace Dovecote.Cli.Tests;

/// <summary>
/// A model of 20 ms a call, stopped in each stage. It is quick until a given call, and after the stop.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class CostlyModelTests : CommandTest
{
    /// <summary>The first calls are slow too, since they tell the run that the model is costly.</summary>
    private const string Source = """
        #include <stdio.h>
        #include <stdlib.h>
        #include <unistd.h>
        static long calls;
        int dovecote_dimension(void *model) { return 4; }
        int dovecote_log_density(void *model, const double *x, double *out) {
            long slow = atol(getenv("SLOW_FROM")), call = ++calls;
            if (call <= 8 || call >= slow) usleep(call >= slow ? 20000 : 200);
            if (call == slow) fclose(fopen("slow", "w"));
            *out = -x[0] * x[0] - 2 * x[1] * x[1] - 3 * x[2] * x[2] - x[3] * x[3] * x[3] * x[3];
            return 0;
        }
        __attribute__((destructor)) static void count(void) {
            FILE *file = fopen("calls", "w");
            fprintf(file, "%ld", calls);
            fclose(file);
        }
        """;

    [Theory]
    [InlineData("nested", 0.01, "TERM")]
    [InlineData("nested", 0.5, "USR1")]
    [InlineData("nested", 0.99, "TERM")]
    [InlineData("pt", 0.3, "INT")]
    [InlineData("pt", 0.93, "KILL")]
    [InlineData("mcmc", 0.5, "USR2")]
    [InlineData("importance", 0.2, "TERM")]
    [InlineData("importance", 0.7, "KILL")]
    [InlineData("smc", 0.5, "KILL")]
    [InlineData("run", 0.05, "TERM")]
    [InlineData("run", 0.9, "KILL")]
    public void A_stop_within_a_step_keeps_the_work_and_changes_nothing(string method, double share, string signal)
    {
        var library = NativeBuild.FromC(Temp, "costly", Source);
        Child With(long slowFrom, params string[] arguments) =>
            Command([.. arguments, "--threads", "1"]) with { Variables = new() { ["SLOW_FROM"] = $"{slowFrom}" } };
        With(long.MaxValue, method, library, "--out", "whole").Succeed();
        var total = Summary("whole").GetProperty("evaluations").GetInt64();
        var paid = (long)(share * total);

        var run = With(paid, method, library, "--out", "stopped", "--checkpoint-interval", "0.2");
        using var process = run.Start();
        Assert.True(SpinWait.SpinUntil(() => File.Exists(Temp["slow"]), TimeSpan.FromMinutes(2)));
        Thread.Sleep(300);
        Process.Start("kill", [$"-{signal}", $"{process.Id}"]).WaitForExit();

        // A step at this pace would take minutes.
        Assert.Equal(
            signal == "KILL" ? 137 : 130, (run with { Limit = TimeSpan.FromSeconds(30) }).Finish(process).ExitCode);
        With(long.MaxValue, "resume", "stopped").Succeed();
        AssertSameRun("whole", "stopped");
        Assert.InRange(long.Parse(File.ReadAllText(Temp["calls"]), null), 1, total - paid + 100);
    }
}
