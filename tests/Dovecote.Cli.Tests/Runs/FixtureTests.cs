using System.Text.RegularExpressions;
using Dovecote.Runs;

namespace Dovecote.Cli.Tests;

/// <summary>
/// Folders that earlier releases wrote. Every later Dovecote must open them and go on to the right answer, by whatever
/// algorithms it has.
/// </summary>
public sealed class FixtureTests : CommandTest
{
    /// <summary>Hundreds of estimates are tested, and the errors of such short runs are themselves rough.</summary>
    private const double StandardErrors = 5;

    /// <summary>The smallest runs have errors of about 0.2. A much wider one would let nearly anything pass.</summary>
    private const double WidestError = 0.5;

    private static readonly string Fixtures = Repository.PathOf("tests/fixtures");

    public static TheoryData<string> Folders =>
    [
        .. Directory.GetFiles(Fixtures, "run.toml", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(Fixtures, Path.GetDirectoryName(file)!)).Order(StringComparer.Ordinal),
    ];

    [Theory]
    [MemberData(nameof(Folders))]
    public void A_folder_opens_whole(string folder)
    {
        Copy(folder);
        if (!File.Exists(Temp["run/summary.json"]))
        {
            Assert.Contains("/interrupted/", folder);
            Assert.Contains(
                "no results yet", Assert.Throws<InvalidInputException>(() => SavedRun.Open(Temp["run"])).Message);
            return;
        }

        var run = OpenWhole();
        Assert.Equal(folder.Contains("/finished/"), run.IsComplete);
        Assert.True(File.Exists(Exporter.WriteNetCdf(run)));
        Assert.Contains("</html>", File.ReadAllText(Exporter.WriteReport(run)));
        if (run.IsComplete)
        {
            AssertRight(run);
        }
    }

    [Theory]
    [InlineData("v1/pt")]
    [InlineData("v1/nested")]
    [InlineData("v1/mcmc")]
    public void A_folder_of_each_kind_goes_on(string folder)
    {
        Copy(folder);
        AssertRight(Resume());
    }

    [Theory]
    [InlineData("run-check", "started again from the points that were stored")]
    [InlineData("run-jumps-jumping", "started again from the points that were stored")]
    [InlineData("run-search", "had stored no points")]
    public void An_interrupted_stage_starts_again_from_what_it_stored_and_says_so(string folder, string note)
    {
        Copy($"v2/interrupted/{folder}");

        Assert.Contains(note, Command("resume", "run").Succeed().Output);

        Assert.Contains(note, $"{Summary("run").GetProperty("notes")}");
        AssertRight(OpenWhole());

        // The release that began it reads up to version 2, and would misread what has been added.
        Assert.InRange(BitConverter.ToInt64(File.ReadAllBytes(Temp["run/checkpoint.bin"]), 8), 3, long.MaxValue);
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [MemberData(nameof(Folders))]
    public void A_folder_goes_on_to_the_right_answer_and_can_be_extended(string folder)
    {
        Copy(folder);
        var resumed = Resume();
        AssertRight(resumed);

        // This start reads the checkpoint that the first has written in today's format.
        var (flag, goal, measure) = Extension(resumed);
        var extended = Resume(flag, $"{goal}");
        AssertRight(extended);
        Assert.InRange(measure(extended), goal, double.MaxValue);
    }

    private static double LeastEss(SavedRun run) => run.Parameters.Values.Min(parameter => parameter.Ess);

    /// <summary>A flag and a value that ask for more than a run has, and how to tell what a run has.</summary>
    private static (string Flag, long Goal, Func<SavedRun, double> Measure) Extension(SavedRun run)
    {
        static double Rounds(SavedRun run) => run.Summary.GetProperty("rounds").GetArrayLength();
        static double DrawsOfAChain(SavedRun run) => run.Draws.Count / run.Draws.Chains;

        // Jumps give over ten thousand draws unasked, and to double those would only be slow.
        const double MostEss = 3000;
        return run.Method switch
        {
            "pt" => ("--rounds", (long)Rounds(run) + 1, Rounds),
            "mcmc" => ("--draws", 2 * (long)DrawsOfAChain(run), DrawsOfAChain),
            _ => ("--target-ess", (long)Math.Min(2 * LeastEss(run), MostEss), LeastEss),
        };
    }

    private void Copy(string folder)
    {
        Directory.CreateDirectory(Temp["run"]);
        new Child("cp", "-R", $"{Fixtures}/{folder}/.", $"{Fixtures}/{folder.Split('/')[0]}/models/.", Temp["run"])
            .Succeed();
    }

    /// <summary>Null for a folder of the Python package, whose settings name no file.</summary>
    private string? NamedModel() =>
        Regex.Match(File.ReadAllText(Temp["run/run.toml"]), @"(?m)^(?:model|worker) = .*?(\w+\.(?:py|stan|bug|xml))")
            is { Success: true } match ? match.Groups[1].Value : null;

    private SavedRun Resume(params string[] flags)
    {
        string[] model = NamedModel() is null ? ["--model", "run/conjugate.py"] : [];
        Assert.DoesNotContain("damaged", Command(["resume", "run", .. model, .. flags]).Succeed().Error);
        var run = OpenWhole();
        Assert.True(run.IsComplete);
        Assert.Equal(1 + run.Draws.Count, File.ReadLines(Temp["run/draws.csv"]).Count(line => line[0] != '#'));
        Assert.Contains("</html>", File.ReadAllText(Temp["run/report.html"]));
        return run;
    }

    /// <summary>Opens the folder, and sees that its draws are those that its summary describes.</summary>
    private SavedRun OpenWhole()
    {
        var run = SavedRun.Open(Temp["run"]);
        Assert.Equal(run.Summary.GetProperty("draws").GetInt64(), run.Draws.Count);
        Assert.Equal(run.Parameters.Keys, run.Draws.Names);
        Assert.NotEmpty(run.Parameters);
        Assert.All(run.Parameters, named => Assert.Equal(named.Value.Mean, run.Draws[named.Key].Average(), 1e-9));
        foreach (var table in new[] { run.PriorDraws, run.AllChains, run.DeadPoints }.OfType<Draws>())
        {
            Assert.Equal(table.Count, table.Rows().Count());
        }

        return run;
    }

    private void AssertRight(SavedRun run)
    {
        var (logZ, means) = FixtureAnswers.Of(NamedModel() ?? "conjugate.py");
        foreach (var (name, mean) in means)
        {
            var found = run.Parameters[name];
            Assert.Equal(mean, found.Mean, found.Sd == 0 ? 1e-12 : StandardErrors * found.Sd / Math.Sqrt(found.Ess));
        }

        if (run.Method != "mcmc")
        {
            var evidence = Assert.NotNull(run.MarginalLikelihood ?? run.Evidence);
            Assert.InRange(evidence.Error, 0, WidestError);
            Assert.Equal(logZ, evidence.LogZ, StandardErrors * evidence.Error);
        }
    }
}
