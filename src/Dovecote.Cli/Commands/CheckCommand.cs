using System.CommandLine;
using System.Text.Json;
using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>dovecote check.</summary>
internal static class CheckCommand
{
    private const int NameWidth = 14;

    private static readonly Setting<double?> Seconds =
        Setting.Positive(
            "seconds", "The longest that one statistical test may take; a slow model gets fewer trials.",
            "SECONDS") with
        {
            Default = Text.Of($"{new CheckOptions().Allowance.TotalSeconds}"),
        };

    private static readonly Setting<int?> Steps =
        Setting.Integer("steps", "Steps in the test of a sampler's kernel; more find smaller errors.", 4000,
            10_000_000) with
        {
            Default = Text.Of($"{new CheckOptions().Steps}"),
        };

    private static readonly Setting<bool> Json = Common.Json with { Help = "Print the findings as JSON." };

    public static Command Create() => CommandLine.Create(
        "check",
        "Test a model or worker before a long run.",
        RunToml.Model,
        [RunSettings.Seed, RunSettings.OnNaN, Steps, Seconds, .. ModelSource.Flags, Json],
        Run);

    private static int Run(Settings settings)
    {
        var asJson = settings.Get(Common.Json);
        using var output = asJson ? Terminal.ReserveOutput() : Terminal.OpenOutput();
        using var interruption = new Interruption();
        var request = new ModelRequest(settings) { Cancellation = interruption.Token, Note = Terminal.WriteError };
        using var target = ModelSource.For(settings).Load(request);
        var options = new CheckOptions
        {
            Seed = request.Seed,
            OnNaN = settings.Get(RunSettings.OnNaN)!.Value,
            Steps = settings.Get(Steps)!.Value,
            Allowance = Clock.Span(settings.Get(Seconds)!.Value),
            Cancellation = interruption.Token,
        };

        List<Finding> findings = [];
        foreach (var finding in TargetCheck.Run(target, options))
        {
            findings.Add(finding);
            if (!asJson)
            {
                Show(finding, output);
            }
        }

        string[] failed =
            [.. findings.Where(finding => finding.Grade == Grade.Fail).Select(finding => finding.Check)];
        if (asJson)
        {
            output.Write(ToJson(findings, passed: failed.Length == 0));
        }

        return failed.Length == 0
            ? ExitCode.Done
            : throw new ModelFailureException($"These checks failed: {string.Join(", ", failed)}.");
    }

    private static void Show(Finding finding, Terminal output) => output.WriteLine(
        $"{NameOf(finding.Grade)}  {finding.Check,-NameWidth} " +
        finding.Detail.Replace("\n", "\n" + new string(' ', NameWidth + 7), StringComparison.Ordinal),
        finding.Grade switch { Grade.Fail => Terminal.Bold, Grade.Warn => Terminal.Yellow, _ => null });

    private static string NameOf(Grade verdict) => verdict.ToString().ToLowerInvariant();

    private static byte[] ToJson(List<Finding> findings, bool passed)
    {
        using var stream = new MemoryStream();
        using (var json = new Utf8JsonWriter(stream, SummaryJson.Style))
        {
            json.WriteStartObject();
            json.WriteBoolean("passed", passed);
            json.Groups("checks", findings, finding =>
            {
                json.WriteString("name", finding.Check);
                json.WriteString("verdict", NameOf(finding.Grade));
                json.WriteString("detail", finding.Detail);
            });
            json.WriteEndObject();
        }

        return [.. stream.ToArray(), (byte)'\n'];
    }
}
