using System.Text.Json;

namespace Dovecote.Runs;

/// <summary>
/// Fits data to Stan's reader, which refuses text even in a variable that the program does not declare, and 8.0 for
/// an int. It takes an integer for a real, so every whole number can safely be written as one.
/// </summary>
internal static class StanData
{
    /// <summary>The variable in numbers only, or null if no Stan program could declare it.</summary>
    public static DataVariable? Adapt(DataVariable variable)
    {
        if (variable.Name is "" || !variable.Name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_'))
        {
            return null;
        }

        using var document = JsonDocument.Parse(variable.Json);
        var numeric = true;
        var adapted = DataVariable.From(variable.Name, writer => numeric = TryWrite(document.RootElement, writer));
        return numeric ? adapted : null;
    }

    private static bool TryWrite(JsonElement value, Utf8JsonWriter writer)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Array:
                writer.WriteStartArray();
                if (!value.EnumerateArray().All(item => TryWrite(item, writer)))
                {
                    return false;
                }

                writer.WriteEndArray();
                return true;

            // Stan's only objects are tuples, whose slots are numbered.
            case JsonValueKind.Object:
                writer.WriteStartObject();
                foreach (var slot in value.EnumerateObject())
                {
                    writer.WritePropertyName(slot.Name);
                    if (!slot.Name.All(char.IsAsciiDigit) || !TryWrite(slot.Value, writer))
                    {
                        return false;
                    }
                }

                writer.WriteEndObject();
                return true;

            default:
                if (NumberOf(value) is not { } number)
                {
                    return false;
                }

                new DataNumber(number, double.IsInteger(number) && Math.Abs(number) <= int.MaxValue).WriteTo(writer);
                return true;
        }
    }

    private static double? NumberOf(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Number => value.GetDouble(),
        JsonValueKind.True => 1,
        JsonValueKind.False => 0,
        JsonValueKind.String => DataNumber.Parse(value.GetString())?.Value,
        _ => null,
    };
}
