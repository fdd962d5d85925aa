namespace Dovecote.Runs;

/// <summary>A folder's finished result, which a resumed run has not bettered and so leaves in place.</summary>
/// <param name="Run">That result.</param>
/// <param name="Warning">Says so, and why.</param>
internal sealed record KeptResult(SavedRun Run, string Warning)
{
    /// <summary>An estimate that is this many errors higher has found mass that the older one lacks.</summary>
    private const double MaxTension = 4;

    /// <summary>Null if <paramref name="result"/> is to take the place of whatever the folder holds.</summary>
    public static KeptResult? In(string folder, RunResult result)
    {
        if (Finished(folder) is not { } old || !IsWorse(result, old))
        {
            return null;
        }

        var reached = result is { IsLowerBound: false, Evidence: { } evidence } ? $"log Z = {evidence}, and " : "";
        var why = result.IsCutShort
            ? "its budget was spent before it could do better. Resume with a larger one to go on."
            : string.Join(' ', result.Warnings.Except(old.Warnings).Prepend(
                Text.Of($"it did no better ({reached}{result.Draws.Count:N0} draws).")));
        return new(old, $"The folder keeps its earlier result, and not that of the resumed run: {why}");
    }

    /// <summary>Null for a snapshot or a lower bound, and for files that a resumed run should write again.</summary>
    private static SavedRun? Finished(string folder)
    {
        try
        {
            return File.Exists(Path.Combine(folder, RunFiles.Summary))
                && SavedRun.Open(folder) is { IsComplete: true, IsLowerBound: false, Draws.Count: > 0 } run
                && run.Draws.Count == run.Summary.GetProperty("draws").GetInt64()
                ? run
                : null;
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    /// <summary>
    /// Work that was done to its end always counts, even if it widens the error or withholds log Z: it has then found
    /// something against the older result. Anything else must be an improvement.
    /// </summary>
    private static bool IsWorse(RunResult result, SavedRun old)
    {
        var evidence = result.IsLowerBound ? null : result.Evidence;
        if (!result.IsComplete)
        {
            return old.Evidence is not null || evidence is null;
        }

        var hasWorked = result.Evaluations > old.Summary.GetProperty("evaluations").GetInt64();
        var isHigher = (evidence, old.Evidence) is ({ } own, { } other)
            && own.LogZ > other.LogZ && own.Tension(other) > MaxTension;
        if (isHigher || (hasWorked && (!result.IsCutShort || old.Evidence is null)))
        {
            return false;
        }

        var now = Flaws(evidence, result.Parameters, result.Warnings);
        var before = Flaws(old.Evidence, old.Parameters, old.Warnings);
        return result.IsCutShort
            ? now.CompareTo(before) > 0
            : result.Digest != old.Digest && now.Error >= before.Error
                && (now.Scarcity >= before.Scarcity || (evidence is null && old.Evidence is not null));
    }

    /// <summary>What makes a result worse, the weightiest first.</summary>
    private static (double Error, double Scarcity, int Warnings) Flaws(
        Evidence? evidence, IReadOnlyDictionary<string, ParameterSummary> parameters, IReadOnlyList<string> warnings) =>
        (evidence?.Error ?? double.PositiveInfinity,
            Goals.LeastEss(parameters) is var ess && double.IsFinite(ess) ? 1 / ess : double.PositiveInfinity,
            warnings.Count);
}
