namespace Dovecote.Testing;

/// <summary>Starts a program under a real MPI launcher, on this machine alone.</summary>
public static class MpiRun
{
    public static Child UnderOpenMpi(this Child child, int ranks) => child with
    {
        Program = "mpirun.openmpi",
        Arguments =
        [
            .. Environment.IsPrivilegedProcess ? ["--allow-run-as-root"] : Array.Empty<string>(),
            .. "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --oversubscribe --bind-to none".Split(
                ' '),
            "-n", $"{ranks}", child.Program, .. child.Arguments,
        ],

        // A rank's output is a terminal, to which .NET's console would write escapes.
        Variables = new(child.Variables) { ["TERM"] = "dumb" },
    };

    public static Child UnderMpich(this Child child, int ranks) => child with
    {
        Program = "mpirun.mpich",
        Arguments = ["-launcher", "fork", "-iface", "lo", "-n", $"{ranks}", child.Program, .. child.Arguments],
        Variables = new(child.Variables) { ["UCX_TLS"] = "self,sm" },
    };
}
