using Dovecote.Stdio;

namespace Dovecote.Workers.Tests;

public class UnflushedTests
{
    /// <summary>
    /// A standard normal whose variance falls to a quarter, drawn exactly. It leaves if given a terminal that it does
    /// not want.
    /// </summary>
    private const string Source = """
        #include <math.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <unistd.h>
        int main(int count, char **words) {
            char line[200];
            double beta, x = 0;
            if (count > 2 && isatty(1)) return 1;
            srand48(atol(words[1]));
            while (fgets(line, sizeof line, stdin)) {
                if (sscanf(line, "log_potential(%lf", &beta)) printf("response(%.17g)\n", -(1 + 3 * beta) * x * x / 2);
                if (sscanf(line, "call_sampler!(%lf", &beta)) {
                    x = sqrt(-2 * log(1 - drand48()) / (1 + 3 * beta)) * cos(2 * M_PI * drand48());
                    puts("response()");
                }
                if (count > 2) fflush(stdout);
            }
        }
        """;

    [Fact]
    public void A_C_worker_need_not_flush_and_one_that_does_keeps_its_pipe()
    {
        using var folder = new TempFolder();
        new Child("cc", folder.Write("worker.c", Source), "-lm", "-o", folder["worker"]).Succeed();
        var result = Run($"'{folder["worker"]}' {{seed}}");
        Assert.Equal(Math.Log(0.5), result.Evidence!.Value.LogZ, 4 * result.Evidence.Value.Error);
        Assert.Equal(result.Digest, Run($"'{folder["worker"]}' {{seed}} flush").Digest);
    }

    [Fact]
    public void A_Python_worker_need_not_flush()
    {
        var command = $"env -u PYTHONUNBUFFERED {WorkerPrograms.Fixture("base.py")} {{seed}}";
        Assert.Equal(Run($"{command} plain").Digest, Run($"{command} unflushed").Digest);
    }

    private static TemperingResult Run(string command)
    {
        using var target = StdioWorker.Start(command);
        return ParallelTempering.Run(target, new() { Chains = 3, Rounds = 8 });
    }
}
