using System.CommandLine;
using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>dovecote report.</summary>
internal static class ReportCommand
{
    private static readonly Setting<string?> Folder = Setting.Path("folder", "DIR", "A run folder.");
    private static readonly Setting<bool> ArviZJson =
        Setting.Switch("arviz-json", "Also write posterior.json, for arviz.from_json.");

    public static Command Create() => CommandLine.Create(
        "report", "Rebuild a run's report.html and posterior.nc, without its model.", Folder, [ArviZJson], Run);

    private static int Run(Settings settings)
    {
        var run = SavedRun.Open(
            settings.Get(Folder) ?? throw new InvalidInputException("Name a run folder, such as results/latest."));
        Terminal.WriteOutput(Exporter.WriteReport(run));
        Terminal.WriteOutput(Exporter.WriteNetCdf(run));
        if (settings.Get(ArviZJson))
        {
            Terminal.WriteOutput(Exporter.WriteArviZJson(run));
        }

        return ExitCode.Done;
    }
}
