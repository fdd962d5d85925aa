namespace Dovecote.Benchmarks;

/// <summary>
/// Runs the reference problems over many seeds with default settings, and prints how good the evidences are.
/// </summary>
internal static class EvidenceBenchmark
{
    public const string Usage = "evidence [--data FOLDER] [--seeds N] [--problems NAME,NAME,...] [--method nested|pt]";

    public static int Run(string[] arguments)
    {
        var flags = new Flags(arguments, Usage);
        var seeds = flags.Count("--seeds", 20);
        Func<Model, int, RunResult> method = (flags["--method"] ?? "nested") switch
        {
            "nested" => (model, seed) => NestedSampling.Run(model, new() { Seed = seed }),
            "pt" => (model, seed) => ParallelTempering.Run(model, new() { Seed = seed }),
            _ => throw new InvalidInputException("--method must be nested or pt."),
        };
        var problems = flags["--problems"]?.Split(',').Select(Problems.Named).ToArray() ?? Problems.All;
        Model[] models = [.. problems.Select(problem => problem.Create(flags["--data"]))];

        Console.WriteLine(
            "| Problem | RMSE | Claimed error | Covered | Refined | Sampler's RMSE | Its error | " +
            "Warned | Evaluations | Seconds |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|---|");
        var results = new Dictionary<string, RunResult[]>();
        foreach (var (problem, model) in problems.Zip(models))
        {
            results[problem.Name] = [.. Enumerable.Range(1, seeds).Select(seed => method(model, seed))];
            Console.WriteLine(Row(problem, results[problem.Name]));
        }

        var covered = problems.Sum(problem => Covered(problem, results[problem.Name]));
        Console.WriteLine(Text.Of($"\n95% intervals cover in {covered} of {seeds * problems.Count} runs."));
        foreach (var finding in Findings(results))
        {
            Console.WriteLine(finding);
        }

        return 0;
    }

    private static string Row(Problem problem, RunResult[] runs)
    {
        string Accuracy(Func<RunResult, Evidence?> estimate)
        {
            var rmse = Math.Sqrt(runs.Average(run => Math.Pow(estimate(run)!.Value.LogZ - problem.LogZ, 2)));
            return Text.Of($"{rmse:F4} | {runs.Average(run => estimate(run)!.Value.Error):F4}");
        }

        string[] cells =
        [
            problem.Name,
            Accuracy(run => run.Evidence),
            Text.Of($"{Covered(problem, runs)}/{runs.Length}"),
            Text.Of($"{runs.Count(run => run.Refinement?.Accepted == true)}"),
            Accuracy(run => run.SamplerEvidence),
            Text.Of($"{runs.Count(run => run.Warnings.Count > 0)}"),
            Text.Of($"{runs.Average(run => run.Evaluations) / 1e6:F3} M"),
            Text.Of($"{runs.Average(run => run.Timing.Total):F3}"),
        ];
        return $"| {string.Join(" | ", cells)} |";
    }

    private static int Covered(Problem problem, RunResult[] runs) =>
        runs.Count(run => run.Evidence!.Value.Tension(new(problem.LogZ, 0)) <= 1.96);

    /// <summary>The posterior quantities whose exact values are known, as means and spreads over the seeds.</summary>
    private static IEnumerable<string> Findings(Dictionary<string, RunResult[]> results)
    {
        if (results.TryGetValue("himmelblau", out var runs))
        {
            var masses = new[] { (1, 1), (-1, 1), (-1, -1), (1, -1) }.Select(quadrant =>
                Spread(runs.Select(
                    run => run.Draws.Rows().Average(x => (Math.Sign(x[0]), Math.Sign(x[1])) == quadrant ? 1.0 : 0))));
            yield return $"Himmelblau's quadrants hold {string.Join(", ", masses)} (exact: 0.341, 0.215, 0.159, 0.285).";
        }

        if (results.TryGetValue("turtles_h0", out runs) && results.TryGetValue("turtles_h1", out var others))
        {
            var factors = runs.Zip(others, (h0, h1) => Math.Exp(h0.Evidence!.Value.LogZ - h1.Evidence!.Value.LogZ));
            yield return $"The turtles' Bayes factor B01 is {Spread(factors)} (exact: 1.273).";
        }

        if (results.TryGetValue("coal", out runs))
        {
            var mode = runs.SelectMany(run => run.Draws["s"]).CountBy(s => s).MaxBy(count => count.Value).Key;
            var probability = Spread(runs.Select(run => run.Draws["s"].Average(s => s == mode ? 1.0 : 0)));
            yield return Text.Of(
                $"The coal change point has its mode at {mode}, with probability {probability} (exact: 41, 0.240).");
        }
    }

    private static string Spread(IEnumerable<double> values)
    {
        var (mean, sd) = MathNet.Numerics.Statistics.Statistics.MeanStandardDeviation(values);
        return Text.Of($"{mean:F3}") + (double.IsNaN(sd) ? "" : Text.Of($" ± {sd:F3}"));
    }
}
