using System.IO.Compression;
using System.Text.Json.Nodes;
using Dovecote.Stan;

namespace Dovecote.Benchmarks;

/// <summary>
/// Runs posteriors of posteriordb (Magnusson et al. 2024) as they are, one for each program that has reference draws.
/// </summary>
internal static class PosteriorDbBenchmark
{
    public const string Usage = "posteriordb [--checkout FOLDER] [--only NAME,NAME,...]";

    public static int Run(string[] arguments)
    {
        var flags = new Flags(arguments, Usage);
        var root = Path.Join(flags["--checkout"], "posterior_database");
        var references = Path.Join(root, "reference_posteriors/draws/draws");
        InvalidInputException.ThrowUnless(
            Directory.Exists(references), "Name a checkout of stan-dev/posteriordb with --checkout.");
        var posteriors = Directory.GetFiles(references, "*.json.zip").Order(StringComparer.Ordinal)
            .Select(path => Path.GetFileName(path)[..^".json.zip".Length])
            .Where(name => flags["--only"]?.Split(',').Contains(name) != false)
            .Select(name => (Name: name, Entry: JsonNode.Parse(File.ReadAllText(Path.Join(root, "posteriors",
                $"{name}.json")))!))
            .DistinctBy(posterior => (string?)posterior.Entry["model_name"]);

        Console.WriteLine(
            "| Posterior | Dimensions | Worst mean, in sd | Prior | log marginal likelihood | pt's log Z less run's | " +
            "Stages | Evaluations | Seconds | Warnings |\n|---|---|---|---|---|---|---|---|---|---|");
        foreach (var (name, entry) in posteriors)
        {
            using var model = StanModel.Load(
                Path.Join(root, "models/stan", $"{entry["model_name"]}.stan"),
                new() { DataJson = Unzip(Path.Join(root, "data/data", $"{entry["data_name"]}.json.zip")) });
            Console.WriteLine(
                $"| {name} | {string.Join(" | ", Cells(model, Path.Join(references, $"{name}.json.zip")))} |");
        }

        return 0;
    }

    private static string[] Cells(Model model, string reference)
    {
        var run = AutomaticSampling.Run(model);
        var prior = run.WrittenPrior!;
        Array.ForEach([.. prior.Lines, .. run.Warnings], Console.Error.WriteLine);
        var second =
            prior.Mass is null ? null : ParallelTempering.Run(model, new() { Rounds = 8, Search = 0 }).Evidence;
        return
        [
            Text.Of($"{model.Dimension}"),
            Text.Of($"{WorstMean(run, reference):F3}"),
            prior.Status.ToString().ToLowerInvariant(),
            $"{run.MarginalLikelihood}",
            (second, run.Evidence) is ({ } other, { } own)
                ? $"{new Evidence(other.LogZ - own.LogZ, double.Hypot(other.Error, own.Error))}"
                : "",
            string.Join(", ", run.Stages.Select(stage => stage.Method)),
            Text.Of($"{run.Evaluations / 1e3:N0} k"),
            Text.Of($"{run.Timing.Total:F1}"),
            Text.Of($"{run.Warnings.Count(warning => warning != prior.Warning)}"),
        ];
    }

    /// <summary>The reference has an object for each chain, with the draws of each of theta[1] and so on.</summary>
    private static double WorstMean(RunResult run, string reference) =>
        JsonNode.Parse(Unzip(reference))!.AsArray().SelectMany(chain => chain!.AsObject())
            .GroupBy(column => column.Key.Replace('[', '.').Replace(',', '.').TrimEnd(']'))
            .Max(column =>
            {
                var (mean, sd) = MathNet.Numerics.Statistics.Statistics.MeanStandardDeviation(
                    column.SelectMany(chain => chain.Value!.AsArray().Select(value => (double)value!)));
                return Math.Abs(run.Parameters[column.Key].Mean - mean) / sd;
            });

    private static string Unzip(string path)
    {
        using var archive = ZipFile.OpenRead(path);
        using var reader = new StreamReader(
            archive.Entries.First(entry => entry.Name.EndsWith(".json", StringComparison.Ordinal)).Open());
        return reader.ReadToEnd();
    }
}
