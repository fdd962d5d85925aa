using System.Diagnostics;

namespace Dovecote.Cli.Tests;

/// <summary>One model with the same arithmetic in each language: a narrow ridge on the unit square.</summary>
internal static class Ridge
{
    public const string Python = """
        ndim = 2
        def prior_transform(u):
            return u
        def log_likelihood(x):
            a, b = x[0] - x[1], x[0] + x[1] - 1.0
            return -200.0 * (a * a) - 50.0 * (b * b)

        """;

    public const string Vectorised = """
        ndim = 2
        vectorized = True
        def prior_transform(u):
            return u
        def log_likelihood(x):
            a, b = x[:, 0] - x[:, 1], x[:, 0] + x[:, 1] - 1.0
            return -200.0 * (a * a) - 50.0 * (b * b)

        """;

    /// <summary>
    /// Its values never change, but its pace can: from call RIDGE_SLOW it says "slow" and dawdles, and from call
    /// RIDGE_STOP it waits to be killed. So a test can catch a run at a known depth, however loaded the machine is.
    /// With RIDGE_THREADS it dawdles until a second thread calls it, and then says "shared".
    /// </summary>
    private const string C = """
        #include <pthread.h>
        #include <stdatomic.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <unistd.h>

        static atomic_long calls;
        static long slow, stop, fail;
        static pthread_t loader;
        static atomic_int is_shared;

        static long variable(const char *name) { return getenv(name) ? atol(getenv(name)) : 1L << 60; }

        int dovecote_thread_safe(void) { return 1; }

        int dovecote_dimension(void *model) {
            slow = variable("RIDGE_SLOW"), stop = variable("RIDGE_STOP"), fail = variable("RIDGE_FAIL");
            loader = pthread_self();
            is_shared = !getenv("RIDGE_THREADS");
            if (getenv("RIDGE_CHATTER")) puts("chatter");
            return 2;
        }

        int dovecote_log_likelihood(void *model, const double *x, double *out) {
            long call = ++calls;
            if (call == slow) fputs("slow\n", stderr);
            if (!pthread_equal(loader, pthread_self()) && !atomic_exchange(&is_shared, 1)) fputs("shared\n", stderr);
            if (call >= slow || !is_shared) usleep(20);
            if (call >= stop) sleep(600);
            double a = x[0] - x[1], b = x[0] + x[1] - 1.0;
            *out = -200.0 * (a * a) - 50.0 * (b * b);
            return call >= fail;
        }
        """;

    private static readonly Lazy<string> Built = new(() =>
    {
        using var temp = new TempFolder();
        var library = Path.Combine(AppContext.BaseDirectory, "ridge.so");
        File.Delete(library);
        File.Copy(NativeBuild.FromC(temp, "ridge", C), library);
        return library;
    });

    /// <summary>The Gaussian integral; the square cuts off under a millionth of it.</summary>
    public static double LogZ => Math.Log(Math.PI / 200);

    public static string Library => Built.Value;

    public static Model InCSharp => Model.FromTransform(2, null, x =>
    {
        var (a, b) = (x[0] - x[1], x[0] + x[1] - 1.0);
        return (-200.0 * (a * a)) - (50.0 * (b * b));
    });

    /// <summary>Settings that keep a run of each method small.</summary>
    public static string[] Small(string method) => method switch
    {
        "pt" => ["--chains", "6", "--rounds", "8"],
        "nested" => ["--live", "100"],
        "smc" => ["--particles", "256", "--search", "100"],
        "importance" or "run" => ["--search", "100"],
        _ => ["--chains", "5", "--warmup", "200", "--draws", "400"],
    };

    /// <summary>Starts a run of the C model, and returns once it has made the given number of calls.</summary>
    public static Process StartUntil(Child run, long calls, long stop = long.MaxValue)
    {
        var process =
            (run with { Variables = new() { ["RIDGE_SLOW"] = $"{calls}", ["RIDGE_STOP"] = $"{stop}" } }).Start();
        var said = new List<string>();
        while (process.StandardError.ReadLine() is { } line)
        {
            if (line == "slow")
            {
                return process;
            }

            said.Add(line);
        }

        throw new InvalidOperationException($"The run ended before call {calls}: {string.Join('\n', said)}");
    }
}
