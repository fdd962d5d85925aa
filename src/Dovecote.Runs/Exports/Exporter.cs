namespace Dovecote.Runs;

/// <summary>
/// Writes a saved run's report and exports into its folder. Each method returns the path of its file.
/// </summary>
public static class Exporter
{
    /// <summary>Writes report.html, which every run also does itself.</summary>
    public static string WriteReport(SavedRun run) => WriteReport(run, Overlays.None);

    /// <summary>Writes posterior.nc for ArviZ and xarray, which every run also does itself.</summary>
    public static string WriteNetCdf(SavedRun run) =>
        Write(run, "posterior.nc", stream => new NetCdf(stream).Write(InferenceDataOf(run)));

    /// <summary>Writes posterior.json for <c>arviz.from_json</c>.</summary>
    public static string WriteArviZJson(SavedRun run) =>
        Write(run, "posterior.json", stream => ArviZJson.Write(InferenceDataOf(run), stream));

    internal static string WriteReport(SavedRun run, Overlays overlays) =>
        Write(run, "report.html", stream => Report.Write(run, overlays, stream));

    /// <summary>
    /// Follows summary.json, for snapshots too. It reads the folder back, just as a later rebuild will.
    /// </summary>
    internal static void Write(string folder, RunResult result)
    {
        PlotDiagnostics.Save(folder, result);
        var run = SavedRun.Open(folder);

        // After a short run most of the time goes to compiling these two, which two cores do in half the time.
        var export = Task.Factory.StartNew(() => WriteNetCdf(run), TaskCreationOptions.LongRunning);
        try
        {
            WriteReport(run);
        }
        finally
        {
            export.GetAwaiter().GetResult();
        }

        // One that was asked for earlier must not be left behind by a resumed run.
        if (File.Exists(Path.Combine(folder, "posterior.json")))
        {
            WriteArviZJson(run);
        }
    }

    private static string Write(SavedRun run, string name, Action<Stream> write)
    {
        ArgumentNullException.ThrowIfNull(run);
        var path = Path.Combine(run.Path, name);
        try
        {
            AtomicFile.Write(path, write);
            return path;
        }
        catch (KeyNotFoundException error)
        {
            throw new InvalidInputException($"The summary in {run.Path} is damaged: a field is missing.", error);
        }
    }

    private static InferenceData InferenceDataOf(SavedRun run)
    {
        OrderedDictionary<string, object> attributes = new()
        {
            ["inference_library"] = "Dovecote",
            ["inference_library_version"] = run.Summary.GetProperty("version").GetString()!,
            ["format_version"] = (long)RunFiles.FormatVersion,
            ["method"] = run.Method,
            ["seed"] = run.Seed,
            ["complete"] = run.IsComplete ? 1L : 0L,
            ["digest"] = run.Digest,
        };
        if (run.Evidence is { } evidence)
        {
            attributes["log_evidence"] = evidence.LogZ;
            attributes["log_evidence_error"] = evidence.Error;
            attributes["log_evidence_is_lower_bound"] = run.IsLowerBound ? 1L : 0L;
        }

        if (run.MarginalLikelihood is { } marginal)
        {
            attributes["log_marginal_likelihood"] = marginal.LogZ;
            attributes["log_marginal_likelihood_error"] = marginal.Error;
        }

        if (run.Warnings.Count > 0)
        {
            attributes["warnings"] = string.Join('\n', run.Warnings);
        }

        if (run.SettingsText is { } settings)
        {
            attributes["settings"] = settings;
        }

        return InferenceData.Of(run.Draws, run.PriorDraws, attributes);
    }
}
