using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Dovecote.Jags;

/// <summary>Writes data as bridges/jags/compiled.hpp reads them: in R's order, the first index fastest.</summary>
internal static class JagsData
{
    public static string From(string json)
    {
        var text = new StringBuilder();
        try
        {
            foreach (var variable in JsonElement.Parse(json).EnumerateObject()
                .Where(variable => variable.Name.Length > 0 && !variable.Name.Any(char.IsWhiteSpace)))
            {
                text.Append(variable.Name).Append(' ').AppendJoin(' ', Words(variable.Value)).Append('\n');
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new InvalidInputException($"The data are not one JSON object: {error.Message}", error);
        }

        return text.ToString();
    }

    private static IEnumerable<string> Words(JsonElement value)
    {
        List<int> sizes = [];
        List<JsonElement> cells = [value];
        while (cells.Count > 0 && cells.TrueForAll(cell => cell.ValueKind == JsonValueKind.Array))
        {
            var rows = cells.ConvertAll(cell => cell.EnumerateArray().ToArray());
            var size = rows.TrueForAll(row => row.Length == rows[0].Length) ? rows[0].Length : 0;
            sizes.Add(size);
            cells = [.. Enumerable.Range(0, size).SelectMany(i => rows.Select(row => row[i]))];
        }

        var numbers = cells.ConvertAll(Number);
        return numbers.Count == 0 || numbers.Contains(null)
            ? ["0"]
            : sizes.DefaultIfEmpty(1).Prepend(Math.Max(1, sizes.Count)).Select(size => Text.Of($"{size}"))
                .Concat(numbers.Select(number => Text.Of($"{number:R}")));
    }

    private static double? Number(JsonElement cell) => cell.ValueKind switch
    {
        JsonValueKind.Number => cell.GetDouble(),
        JsonValueKind.True => 1,
        JsonValueKind.False => 0,
        JsonValueKind.Null => double.NaN,
        JsonValueKind.String when cell.GetString() is "NA" or "" => double.NaN,
        JsonValueKind.String when double.TryParse(cell.GetString(), CultureInfo.InvariantCulture, out var special)
            && !double.IsFinite(special) => special,
        _ => null,
    };
}
