using System.CommandLine;
using System.Globalization;
using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>dovecote report.</summary>
internal static class ReportCommand
{
    private static readonly Setting<string?> Folder = Setting.Path("folder", "DIR", "A run folder.");
    private static readonly Setting<bool> ArviZJson =
        Setting.Switch("arviz-json", "Also write posterior.json, for from_json in ArviZ before 1.0.");

    private static readonly Setting<string[]> With =
        Setting.Paths("with", "DIR", "Another run, to draw over this one's densities. Repeat it for more.");

    private static readonly Setting<string[]> Truth =
        Setting.Words("truth", "NAME=VALUE", "A parameter's true value, to mark. Repeat it for more.");

    public static Command Create() => CommandLine.Create(
        "report", "Rebuild a run's report.html and posterior.nc, without its model.", Folder, [ArviZJson, With, Truth],
        Run);

    private static int Run(Settings settings)
    {
        var run = SavedRun.Open(
            settings.Get(Folder) ?? throw new InvalidInputException("Name a run folder, such as results/latest."));
        Limits.Require("The number of runs given with --with", settings.Get(With).Length, 0, Overlays.MaxRuns);
        var truths = settings.Get(Truth).Select(word => TruthIn(word, run)).Reverse().DistinctBy(truth => truth.Name);
        Terminal.WriteOutput(
            Exporter.WriteReport(run, new([.. settings.Get(With).Select(SavedRun.Open)], truths.ToDictionary())));
        Terminal.WriteOutput(Exporter.WriteNetCdf(run));
        if (settings.Get(ArviZJson))
        {
            Terminal.WriteOutput(Exporter.WriteArviZJson(run));
        }

        return ExitCode.Done;
    }

    private static (string Name, double Value) TruthIn(string word, SavedRun run)
    {
        var (name, text) = word.LastIndexOf('=') is > 0 and var at ? (word[..at], word[(at + 1)..]) : (word, "");
        InvalidInputException.ThrowUnless(
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                && double.IsFinite(value),
            $"--truth takes a name and a number, as in mu=1.5, but was given '{word}'.");
        InvalidInputException.ThrowUnless(
            run.Parameters.ContainsKey(name),
            $"The run has no parameter '{name}'.{Text.Suggest(name, run.Parameters.Keys)}");
        return (name, value);
    }
}
