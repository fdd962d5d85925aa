using System.Globalization;
using System.Text.Json;

namespace Dovecote.Stan;

/// <summary>The values of a program's data block.</summary>
/// <param name="syntax">The program.</param>
/// <param name="json">Data that Stan has accepted. Without any, small values are made up.</param>
internal sealed class DataValues(Syntax syntax, string? json)
{
    private readonly Lazy<JsonElement> _root = new(() => JsonElement.Parse(StanJson.Strict(json!)));

    private readonly Dictionary<string, DeclaredType> _types = syntax["data"]
        .SelectMany(line => line.Declared, (line, variable) => (variable.Name, line.Type!)).ToDictionary();

    public DeclaredType? TypeOf(string name) => _types.GetValueOrDefault(name);

    /// <summary>A variable's numbers, with the last index changing fastest; null unless there are so many.</summary>
    public double[]? Numbers(string name, int count)
    {
        if (json is null || count == 0)
        {
            return Space.Filled(count, _types[name] is { IsScalar: true, Element: "int" } ? 2 : 1);
        }

        double[] numbers = _root.Value.TryGetProperty(name, out var value) ? [.. Flatten(value)] : [];
        return numbers.Length == count ? numbers : null;
    }

    private static IEnumerable<double> Flatten(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Array => value.EnumerateArray().SelectMany(Flatten),
        JsonValueKind.Number => [double.Parse(value.GetRawText(), CultureInfo.InvariantCulture)],
        JsonValueKind.String => value.GetString() switch
        {
            [.., 'N' or 'n'] => [double.NaN],
            ['-', ..] => [double.NegativeInfinity],
            _ => [double.PositiveInfinity],
        },
        _ => [],
    };
}
