using System.CommandLine;

namespace Dovecote.Cli;

/// <summary>dovecote doctor.</summary>
internal static class DoctorCommand
{
    public static Command Create() => CommandLine.Create(
        "doctor", "Show what was found for Stan, Python and MPI.", null, [PythonSource.Python], Run);

    private static int Run(Settings settings) => throw new NotSupportedException();
}
