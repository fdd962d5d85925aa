using System.Globalization;

namespace Dovecote.Mpi;

/// <summary>What mpirun or srun told this process, which can be known without loading MPI.</summary>
internal sealed record MpiLauncher(int Rank, int Size, MpiFamily? Family)
{
    private static readonly (string Rank, string Size, MpiFamily? Family)[] Variables =
    [
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", MpiFamily.OpenMpi),
        ("PMI_RANK", "PMI_SIZE", MpiFamily.Mpich),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", null),
    ];

    /// <summary>Null when no launcher started this process.</summary>
    public static MpiLauncher? Detect() =>
        Variables
            .Select(
                names => Read(names.Rank) is { } rank && Read(names.Size) is { } size ? new MpiLauncher(
                    rank, size, names.Family) : null)
            .FirstOrDefault(launcher => launcher is not null);

    private static int? Read(string name) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out var value)
            ? value
            : null;
}

/// <summary>The two binary interfaces that MPI libraries have.</summary>
internal enum MpiFamily
{
    /// <summary>Handles are addresses of exported symbols.</summary>
    OpenMpi,

    /// <summary>Handles are fixed integers. Intel MPI, MVAPICH and Cray MPICH share this interface.</summary>
    Mpich,
}
