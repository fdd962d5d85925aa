using System.Diagnostics;

namespace Dovecote.Benchmarks;

/// <summary>Runs a model that sleeps, so that two cores can stand for many workers.</summary>
internal static class ScaleBenchmark
{
    public const string Usage = $"scale [--milliseconds N] [--workers N,N,...] {MethodFlags.Usage}";

    public static int Run(string[] arguments)
    {
        var flags = new Flags(arguments, Usage);
        var method = new MethodFlags(flags);
        var (milliseconds, slept) = (0, 0L);
        var model = Model.From(Enumerable.Repeat(new Distributions.Normal(0, 3), 4), x =>
        {
            var started = Stopwatch.GetTimestamp();
            Thread.Sleep(milliseconds);
            Interlocked.Add(ref slept, Stopwatch.GetTimestamp() - started);
            return -x.ToArray().Select((value, i) => (i + 1) * (value - 1) * (value - 1)).Sum();
        });

        var alone = method.Run(model, seed: 1);
        milliseconds = flags.Count("--milliseconds", 50);
        Console.WriteLine("| Workers | Evaluations | Seconds | Efficiency | Digest of one |\n|---|---|---|---|---|");
        foreach (var workers in (flags["--workers"] ?? "8,32,64").Split(',').Select(int.Parse))
        {
            var started = Stopwatch.GetTimestamp();
            slept = 0;
            var run = method.Run(model, seed: 1, workers);
            var efficiency = (double)slept / workers / (Stopwatch.GetTimestamp() - started);
            Console.WriteLine(Text.Of(
                $"| {workers} | {run.Evaluations:N0} | {run.Timing.Total:F0} | {efficiency:0%} | {run.Digest == alone.Digest} |"));
        }

        return 0;
    }
}
