namespace Dovecote.Cli;

/// <summary>The --mpi flag.</summary>
internal static class MpiOption
{
    public static Setting<bool> Setting { get; } =
        Cli.Setting.Switch("mpi", "Share the run among the ranks that mpirun started.")
            with { IsRecorded = false, MayChangeOnResume = true };

    /// <summary>The ranks of this run, or null for one process. It is disposed of, if it can be, after any error is printed.</summary>
    public static Communicator? Connect(Settings settings) => settings.Get(Setting) ? throw new NotSupportedException() : null;

    /// <summary>Ranks usually fill the cores themselves.</summary>
    public static int DefaultThreads(Communicator? communicator) =>
        communicator is { Size: > 1 } ? 1 : Math.Min(Environment.ProcessorCount, Limits.Threads);
}
