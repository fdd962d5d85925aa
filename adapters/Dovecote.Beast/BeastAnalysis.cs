using Dovecote.Stdio;
using Dovecote.Workers;

namespace Dovecote.Beast;

/// <summary>BEAST 2 analyses, explored by their own operators in the user's BEAST.</summary>
public static class BeastAnalysis
{
    /// <summary>Reading a large alignment takes far longer than a worker's first response may.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    /// <summary>The replicas of an analysis, for <see cref="ParallelTempering"/>. Dispose of them after use.</summary>
    /// <param name="path">The XML file.</param>
    /// <param name="home">The folder of a BEAST 2.7. The default is the first found.</param>
    /// <exception cref="InvalidInputException">There is no BEAST, or it refuses the file.</exception>
    public static Target Load(string path, string? home = null) => Load(path, home, seed: 1, new(), progress: null);

    /// <summary>The seed decides the starting state, and any data that the analysis simulates.</summary>
    internal static Target Load(string path, string? home, long seed, WorkerOptions workers, Action<string>? progress)
    {
        InvalidInputException.ThrowUnless(File.Exists(path), $"There is no model file {path}.");
        var beast = BeastInstallation.Find(home);
        string[] classes = [beast.Bridge(progress, workers.Cancellation), .. beast.Jars];
        return StdioWorker.Start(
            [
                // The serial collector keeps a small heap and no threads. BEAGLE's sums depend on what it did before.
                BeastInstallation.Java("java"), "-XX:+UseSerialGC", "-Xms32m", "-XX:-UsePerfData", "-Djava.only=true",
                "-Djava.awt.headless=true", "-Duser.language=en", "-Duser.country=US",
                "-cp", string.Join(Path.PathSeparator, classes),
                "BeastWorker", beast.VersionFile, Path.GetFullPath(path), Text.Of($"{seed}"),
            ],
            workers with
            {
                Timeout = workers.Timeout ?? Patience,
                Folder = Path.GetDirectoryName(Path.GetFullPath(path)),
                Refusal = message => $"BEAST cannot use {path}:\n{message}",
            });
    }
}
