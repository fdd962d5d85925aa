namespace Dovecote.Runs;

/// <summary>Adds the exports and the report to a run folder.</summary>
internal static class Exporter
{
    /// <summary>Called after summary.json is written, for snapshots too.</summary>
    public static void Write(string folder, RunResult result)
    {
    }
}
