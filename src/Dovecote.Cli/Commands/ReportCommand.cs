using System.CommandLine;

namespace Dovecote.Cli;

/// <summary>dovecote report.</summary>
internal static class ReportCommand
{
    private static readonly Setting<string?> Folder = Setting.Path("folder", "DIR", "A run folder.");

    public static Command Create() => CommandLine.Create(
        "report", "Rebuild a run's report.html, without its model.", Folder, [], Run);

    private static int Run(Settings settings) => throw new NotSupportedException();
}
