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

    protected void AssertSameRun(string expected, string actual)
    {
        Assert.Equal(File.ReadAllText(Temp[$"{expected}/draws.csv"]), File.ReadAllText(Temp[$"{actual}/draws.csv"]));
        foreach (var field in (string[])["digest", "log_evidence", "log_evidence_error", "evaluations"])
        {
            Assert.Equal(
                $"{field} {Summary(expected).GetProperty(field)}", $"{field} {Summary(actual).GetProperty(field)}");
        }
    }
}
