using Dovecote.Mpi;

namespace Dovecote.Cli;

/// <summary>The --mpi flag.</summary>
internal static class MpiOption
{
    public static Setting<bool> Setting { get; } =
        Dovecote.Setting.Switch("mpi", "Share the run among the ranks that mpirun started.") with
        {
            IsRecorded = false,
            MayChangeOnResume = true,
        };

    /// <summary>
    /// The ranks of this run, or null for one process. It is disposed of, if it can be, after any error is printed.
    /// </summary>
    public static Communicator? Connect(Settings settings)
    {
        if (settings.Get(Setting))
        {
            return MpiCommunicator.Start();
        }

        return MpiLauncher.Detect() is { Size: > 1 } launcher
            ? throw new InvalidInputException(
                Text.Of($"This is one of {launcher.Size} ranks that would each do the same run. ") +
                "Add --mpi to share one run among them. " +
                "For independent runs, start each as a job or job step of its own.")
            : null;
    }

    /// <summary>Ranks usually fill the cores themselves.</summary>
    public static int DefaultThreads(Communicator? communicator) =>
        communicator is { Size: > 1 } ? 1 : Math.Min(Environment.ProcessorCount, Limits.Threads);
}
