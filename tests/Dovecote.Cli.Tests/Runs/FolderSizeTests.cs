namespace Dovecote.Cli.Tests;

[Trait("Speed", "Slow")]
public sealed class FolderSizeTests : CommandTest
{
    /// <summary>
    /// Each parameter has a standard normal prior and one datum. The first calls are slow, so that the run takes the
    /// model for a costly one and keeps a journal of its gradients.
    /// </summary>
    private const string Source = """
        #include <stdatomic.h>
        #include <string.h>
        #include <unistd.h>
        enum { N = 1000 };
        static atomic_long calls;
        int dovecote_thread_safe(void) { return 1; }
        int dovecote_dimension(void *model) { return N; }
        const char *dovecote_priors(void *model) {
            static char text[N * 16];
            for (int i = text[0] = 0; i < N; i++) strcat(text, i ? ";normal(0, 1)" : "normal(0, 1)");
            return text;
        }
        int dovecote_log_likelihood_gradient(void *model, const double *x, double *out, double *gradient) {
            if (++calls <= 8) usleep(100000);
            *out = 0;
            for (int i = 0; i < N; i++) {
                gradient[i] = (1 + i % 3) * (0.5 - x[i]);
                *out -= gradient[i] * (0.5 - x[i]) / 2;
            }
            return 0;
        }
        int dovecote_log_likelihood(void *model, const double *x, double *out) {
            double gradient[N];
            return dovecote_log_likelihood_gradient(model, x, out, gradient);
        }
        """;

    /// <summary>The files that hold the draws and the weighted points, in each of their forms.</summary>
    private static readonly string[] DrawFiles = [".draws", ".csv", ".nc"];

    [Fact]
    public void Without_its_draws_the_folder_of_a_thousand_parameters_stays_under_200_MB()
    {
        var run = Command("run", NativeBuild.FromC(Temp, "wide", Source), "--out", "run", "--quiet");
        using var process = run.Start();
        var (largest, clock) = (0L, System.Diagnostics.Stopwatch.StartNew());
        for (var ended = false; !ended && clock.Elapsed < run.Limit;)
        {
            ended = process.WaitForExit(20);
            largest = Math.Max(largest, SizeWithoutDraws());
        }

        Assert.Equal(0, (run with { Limit = TimeSpan.FromSeconds(10) }).Finish(process).ExitCode);
        Assert.InRange(largest, 1, 200_000_000);
        var exact = Enumerable.Range(0, 1000).Select(i => 1.0 + (i % 3))
            .Sum(precision => (-Math.Log(1 + precision) / 2) - (precision / (1 + precision) / 8));
        AssertEstimates(exact, Summary("run"), "log_evidence");
    }

    private long SizeWithoutDraws() => !Directory.Exists(Temp["run"]) ? 0
        : new DirectoryInfo(Temp["run"]).EnumerateFiles("*", SearchOption.AllDirectories)
            .Where(file => !DrawFiles.Any(file.Name.Contains) && file.Exists).Sum(file => file.Length);
}
