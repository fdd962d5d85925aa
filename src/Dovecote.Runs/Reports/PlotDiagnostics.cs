using System.Text.Json;

namespace Dovecote.Runs;

/// <summary>
/// diagnostics.json: what the figures need from a result that summary.json and the stored draws do not hold.
/// </summary>
internal static class PlotDiagnostics
{
    private const string FileName = "diagnostics.json";
    private const int MaxReplicas = 32;
    private const int InsertionBins = 20;

    public static void Save(string folder, RunResult result) =>
        AtomicFile.Write(Path.Combine(folder, FileName), stream =>
    {
        using var json = new Utf8JsonWriter(stream);
        json.WriteStartObject();
        if (result is TemperingResult tempering)
        {
            WritePaths(json, tempering.ReplicaPaths);
        }
        else if (result is NestedResult nested)
        {
            var counts = new double[InsertionBins];
            foreach (var index in nested.InsertionIndexes)
            {
                counts[Math.Clamp((int)(index * InsertionBins), 0, InsertionBins - 1)]++;
            }

            json.Reals("insertion_counts", counts);
        }

        json.WriteEndObject();
    });

    /// <summary>Without a readable file the field is null, and the page says which figure it lacks.</summary>
    public static void CopyTo(Utf8JsonWriter json, string folder)
    {
        try
        {
            var saved = JsonElement.Parse(File.ReadAllBytes(Path.Combine(folder, FileName)));
            json.WritePropertyName("diagnostics");
            saved.WriteTo(json);
        }
        catch (Exception error) when (error is FileNotFoundException or JsonException)
        {
            json.WriteNull("diagnostics");
        }
    }

    private static void WritePaths(Utf8JsonWriter json, IReadOnlyList<IReadOnlyList<int>> paths)
    {
        var kept = Math.Min(paths.Count, MaxReplicas);
        json.WriteStartArray("replica_paths");
        for (var i = 0; i < kept; i++)
        {
            json.WriteStartArray();
            foreach (var chain in paths[i * paths.Count / kept])
            {
                json.WriteNumberValue(chain);
            }

            json.WriteEndArray();
        }

        json.WriteEndArray();
    }
}
