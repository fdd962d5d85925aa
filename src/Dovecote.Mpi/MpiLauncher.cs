using System.Globalization;

namespace Dovecote.Mpi;

/// <summary>What mpirun or srun told this process, which can be known without loading MPI.</summary>
internal sealed record MpiLauncher(int Rank, int Size, MpiFamily? Family)
{
    /// <summary>The mark is a variable that this launcher sets and srun does not.</summary>
    private static readonly (string Rank, string Size, string Mark, MpiFamily? Family)[] Variables =
    [
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", MpiFamily.OpenMpi),
        ("PMI_RANK", "PMI_SIZE", "MPI_LOCALRANKID", MpiFamily.Mpich),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", "", null),
    ];

    /// <summary>
    /// Whether this process was typed into the shell of srun --pty, whose variables tell of the shell's own step. A
    /// task that srun starts from that shell inherits the terminal's port, but has its own process as the task.
    /// </summary>
    private static bool IsInteractive =>
        Read("SLURM_PTY_PORT") is not null && Read("SLURM_PROCID") == 0
            && Read("SLURM_TASK_PID") != Environment.ProcessId;

    /// <summary>Null when no launcher started this process.</summary>
    public static MpiLauncher? Detect() => Variables
        .Where(names => !IsInteractive || Read(names.Mark) is not null)
        .Select(names => (Read(names.Rank), Read(names.Size)) is ({ } rank, { } size)
            ? new MpiLauncher(rank, size, names.Family)
            : null)
        .FirstOrDefault(launcher => launcher is not null);

    private static int? Read(string name) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out var value)
            ? value
            : null;
}

/// <summary>The two lineages of MPI libraries, each with its launchers and its binary interface.</summary>
internal enum MpiFamily
{
    /// <summary>Handles are addresses of exported symbols.</summary>
    OpenMpi,

    /// <summary>Handles are fixed integers. Intel MPI, MVAPICH, Cray MPICH and MS-MPI share this interface.</summary>
    Mpich,
}
