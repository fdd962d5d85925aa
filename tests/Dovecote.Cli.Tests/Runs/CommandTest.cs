using System.Text.Json;

namespace Dovecote.Cli.Tests;

/// <summary>Tests that run the command in a folder of their own.</summary>
public abstract class CommandTest : IDisposable
{
    protected TempFolder Temp { get; } = new();

    public void Dispose()
    {
        Temp.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static void AssertRefused(Outcome outcome, params string[] phrases)
    {
        Assert.All(phrases, phrase => Assert.Contains(phrase, outcome.Error));
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
    }

    protected static void AssertEstimates(double exact, JsonElement json, string field) =>
        Assert.Equal(exact, json.GetProperty(field).GetDouble(), 5 * json.GetProperty($"{field}_error").GetDouble());

    protected Child Command(params string[] arguments) => Child.Dovecote(arguments) with { Folder = Temp.Path };

    /// <summary>A small run of the native ridge into a folder.</summary>
    protected Child Sample(string method, string folder, params string[] arguments) =>
        Command([method, Ridge.Library, .. Ridge.Small(method), "--out", folder, .. arguments]);

    protected JsonElement Summary(string folder) => JsonElement.Parse(File.ReadAllText(Temp[$"{folder}/summary.json"]));

    /// <summary>A bridge's command then names this test's folder, where its temporary files are.</summary>
    protected Child Marked(string[] arguments) =>
        Command(arguments) with { Variables = new() { ["TMPDIR"] = Temp.Path } };

    /// <summary>Kills a run once it has a checkpoint, sees that nothing is left of it, and resumes it.</summary>
    protected void KillAndResume(string folder, params string[] arguments)
    {
        using (var process = Marked([.. arguments, "--out", folder, "--checkpoint-interval", "0.1"]).Start())
        {
            Assert.True(WorkerPrograms.Eventually(() => File.Exists(Temp[$"{folder}/checkpoint.previous.bin"])));
            Assert.False(process.HasExited);
            process.Kill();
            process.WaitForExit();
        }

        Assert.True(WorkerPrograms.Eventually(() => WorkerPrograms.Running(Temp.Path).Length == 0));
        Command("resume", folder).Succeed();
    }

    /// <summary>Kills one of a long run's workers.</summary>
    protected void AssertCrashIsReported(params string[] arguments)
    {
        var run = Marked([.. arguments, "--out", "crashed", "--rounds", "20"]);
        using var process = run.Start();
        Assert.True(WorkerPrograms.Eventually(() => File.Exists(Temp["crashed/checkpoint.bin"])));
        System.Diagnostics.Process.GetProcessById(WorkerPrograms.Running(Temp.Path).First(id => id != process.Id))
            .Kill();

        var outcome = run.Finish(process);
        Assert.Contains("killed by signal 9", outcome.Error);
        Assert.Equal(3, outcome.ExitCode);
        Assert.Empty(WorkerPrograms.Running(Temp.Path));
    }

    protected JsonElement Parameter(string folder, string name) =>
        Summary(folder).GetProperty("parameters").GetProperty(name);

    /// <summary>Both means have errors: the other's is allowed for as that of so many independent draws.</summary>
    protected void AssertMean(double expected, double otherEss, string folder, string name)
    {
        double Of(string field) => Parameter(folder, name).GetProperty(field).GetDouble();
        Assert.Equal(expected, Of("mean"), 4 * Of("sd") * Math.Sqrt((1 / Of("ess")) + (1 / otherEss)));
    }

    protected void AssertSameRun(string expected, string actual)
    {
        AssertSameResult(expected, actual);
        Assert.Equal(
            $"{Summary(expected).GetProperty("evaluations")}", $"{Summary(actual).GetProperty("evaluations")}");
    }

    /// <summary>A run that was extended has paid for its first refinement too, so its count is left out.</summary>
    protected void AssertSameResult(string expected, string actual)
    {
        Assert.Equal(File.ReadAllText(Temp[$"{expected}/draws.csv"]), File.ReadAllText(Temp[$"{actual}/draws.csv"]));
        foreach (var field in (string[])["digest", "log_evidence", "log_evidence_error"])
        {
            Assert.Equal(
                $"{field} {Summary(expected).GetProperty(field)}", $"{field} {Summary(actual).GetProperty(field)}");
        }
    }
}
