using System.CommandLine;

namespace Dovecote.Cli;

/// <summary>dovecote compile.</summary>
internal static class CompileCommand
{
    public static Command Create() => CommandLine.Create(
        "compile", "Compile a Stan program without running it.", ModelSource.Model, [], Run);

    private static int Run(Settings settings) => throw new NotSupportedException();
}
