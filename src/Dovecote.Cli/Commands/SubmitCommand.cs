using System.CommandLine;

namespace Dovecote.Cli;

/// <summary>dovecote submit.</summary>
internal static class SubmitCommand
{
    public static Command Create() => CommandLine.Create(
        "submit", "Run on a cluster through Slurm, PBS or LSF.", null, [], Run);

    private static int Run(Settings settings) => throw new NotSupportedException();
}
