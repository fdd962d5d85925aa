using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Dovecote.Stan;

/// <summary>Examines and changes a program's data.</summary>
internal static partial class StanJson
{
    public static bool HasNonFinite(string? data) => NonFinite().IsMatch(data ?? "");

    /// <summary>With NaN and the infinities in quotes, as JSON needs them.</summary>
    public static string Strict(string data) => NonFinite().Replace(data, "\"$1\"");

    /// <summary>
    /// With one more variable. The text is not parsed, since Stan reads a bare NaN and JSON does not.
    /// </summary>
    public static string With(string? data, string name, int value)
    {
        var rest = (data ?? "{}").TrimStart()[1..].TrimStart();
        return Text.Of($"{{\"{name}\": {value}{(rest.StartsWith('}') ? "" : ",")}{rest}");
    }

    /// <summary>With the variables of another object in place of its own.</summary>
    public static string? Changed(string? data, string? changes)
    {
        if (changes is null)
        {
            return data;
        }

        try
        {
            var merged = JsonNode.Parse(data ?? "{}")!.AsObject();
            foreach (var (name, value) in JsonNode.Parse(changes)?.AsObject() ?? [])
            {
                merged[name] = value?.DeepClone();
            }

            return merged.ToJsonString();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            throw new InvalidInputException(
                $"The data and the prior's changes must each be a JSON object: {error.Message}", error);
        }
    }

    /// <summary>Stan reads these with quotes and without. They are values only where one can end.</summary>
    [GeneratedRegex("""(?>"?([-+]?\b(?:NaN|Infinity|Inf))\b"?)(?=\s*[,\]}])""", RegexOptions.IgnoreCase)]
    private static partial Regex NonFinite();
}
