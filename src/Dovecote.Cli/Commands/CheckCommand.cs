using System.CommandLine;

namespace Dovecote.Cli;

/// <summary>dovecote check.</summary>
internal static class CheckCommand
{
    public static Command Create() => CommandLine.Create(
        "check", "Test a model or worker before a long run.", ModelSource.Model, [Common.Seed, .. ModelSource.Flags], Run);

    private static int Run(Settings settings) => throw new NotSupportedException();
}
