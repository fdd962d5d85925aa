using System.Diagnostics;

namespace Dovecote.Benchmarks;

/// <summary>
/// Runs one model with and without declaring its costs. It is a ridge in 20 dimensions, with every fifth parameter a
/// hundred times as costly as the others, and it remembers its slow part either way.
/// </summary>
internal static class BlocksBenchmark
{
    public const string Usage = $"blocks [--seeds N] [--first N] [--microseconds N] {MethodFlags.Usage}";

    private const int Dimension = 20;
    private const int Ratio = 100;
    private const double Correlation = 0.8;

    private static readonly double[] Costs = [.. Enumerable.Range(0, Dimension).Select(i => i % 5 == 2 ? Ratio : 1.0)];

    public static int Run(string[] arguments)
    {
        var flags = new Flags(arguments, Usage);
        var method = new MethodFlags(flags);

        // Without a time for a fast call, calls are only counted.
        var ticks = flags.Count("--microseconds", 0) * Stopwatch.Frequency / 1_000_000;
        Console.WriteLine(
            "| Costs | RMSE | Claimed error | Sampler's mean miss | Its RMSE | Its error | Least ESS | Warned | " +
            "Cost in fast calls | Seconds |\n|---|---|---|---|---|---|---|---|---|---|");
        foreach (var isDeclared in (bool[])[false, true])
        {
            var runs = method.Each(flags.Count("--first", 1), flags.Count("--seeds", 20), seed =>
            {
                var ridge = new Ridge(ticks);
                var options = new ModelOptions { ParameterCosts = isDeclared ? Costs : null, ThreadSafe = false };
                var model = Model.FromTransform(Dimension, null, ridge.LogLikelihood, options);
                return (Run: method.Run(model, seed), ridge.Cost);
            }).ToList();
            string Accuracy(Func<RunResult, Evidence?> estimate)
            {
                var rmse = Math.Sqrt(runs.Average(each => Math.Pow(estimate(each.Run)?.LogZ ?? double.NaN, 2)));
                return Text.Of($"{rmse:F4} | {runs.Average(each => estimate(each.Run)?.Error):F4}");
            }

            string[] cells =
            [
                isDeclared ? "Declared" : "Not declared",
                Accuracy(run => run.Evidence),
                Text.Of($"{runs.Average(each => each.Run.SamplerEvidence?.LogZ):F3}"),
                Accuracy(run => run.SamplerEvidence),
                Text.Of($"{runs.Min(each => Goals.LeastEss(each.Run.Parameters)):N0}"),
                Text.Of($"{runs.Count(each => each.Run.Warnings.Count > 0)}"),
                Text.Of($"{runs.Average(each => each.Cost) / 1e6:N1} M"),
                Text.Of($"{runs.Average(each => each.Run.Timing.Total):F1}"),
            ];
            Console.WriteLine($"| {string.Join(" | ", cells)} |");
        }

        return 0;
    }

    /// <summary>A normalised autoregression, ten standard deviations from each wall of the cube: log Z is 0.</summary>
    private sealed class Ridge(long ticks)
    {
        private const double Scale = 20;
        private const double Variance = 1 - (Correlation * Correlation);

        private static readonly double LogHeight =
            (Dimension * Math.Log(Scale / Math.Sqrt(Math.Tau))) - ((Dimension - 1) * Math.Log(Variance) / 2);

        private readonly double[] _last = new double[Dimension];

        public double Cost { get; private set; }

        public double LogLikelihood(ReadOnlySpan<double> u)
        {
            var started = ticks == 0 ? 0 : Stopwatch.GetTimestamp();
            double cost = 1, squares = 0, previous = 0;
            for (var i = 0; i < Dimension; i++)
            {
                cost = u[i] != _last[i] && Costs[i] > cost ? Costs[i] : cost;
                var x = Scale * (u[i] - 0.5);
                var residual = x - (Correlation * previous);
                squares += residual * residual / (i == 0 ? 1 : Variance);
                (_last[i], previous) = (u[i], x);
            }

            Cost += cost;
            while (ticks != 0 && Stopwatch.GetTimestamp() - started < cost * ticks)
            {
            }

            return LogHeight - (squares / 2);
        }
    }
}
