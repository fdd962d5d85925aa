using System.CommandLine;

namespace Dovecote.Cli;

/// <summary>dovecote compare.</summary>
internal static class CompareCommand
{
    public static Command Create() => CommandLine.Create(
        "compare", "Compare the evidence of runs.", null, [], Run);

    private static int Run(Settings settings) => throw new NotSupportedException();
}
