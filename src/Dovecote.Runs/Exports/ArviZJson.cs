using System.Globalization;
using System.Text.Json;

namespace Dovecote.Runs;

/// <summary>Writes InferenceData as the JSON that arviz.from_json reads.</summary>
internal static class ArviZJson
{
    public static void Write(InferenceData data, Stream stream)
    {
        using var json = new Utf8JsonWriter(stream);
        json.WriteStartObject();
        foreach (var group in data.Groups)
        {
            WriteGroup(group, json);
            WriteAttributes($"{group.Name}_attrs", data, json);
        }

        json.WriteStartObject("dims");
        foreach (var variable in data.Groups.SelectMany(group => group.Variables).DistinctBy(variable => variable.Key))
        {
            json.Strings(variable.Key, variable.Dimensions);
        }

        json.WriteEndObject();
        WriteAttributes("attrs", data, json);
        json.WriteEndObject();
    }

    /// <summary>
    /// The draws are stored by row and written by variable, so they are sorted through a temporary file.
    /// </summary>
    private static void WriteGroup(DrawGroup group, Utf8JsonWriter json)
    {
        using var sorted = File.Create(Path.GetTempFileName(), 1 << 16, FileOptions.DeleteOnClose);
        var end = 0L;
        var addresses = group.Variables.ConvertAll(group.SizeOf).ConvertAll(size => (end += size) - size);
        group.WriteValues(sorted, addresses);
        sorted.Position = 0;

        using var values = new BinaryReader(sorted);
        json.WriteStartObject(group.Name);
        foreach (var variable in group.Variables)
        {
            json.WritePropertyName(variable.Key);
            WriteArray([group.Draws.Chains, group.Length, .. variable.Shape], variable.Kind, values, json);
        }

        json.WriteEndObject();
    }

    private static void WriteArray(
        ReadOnlySpan<long> shape, VariableKind kind, BinaryReader values, Utf8JsonWriter json)
    {
        json.WriteStartArray();
        for (long i = 0; i < shape[0]; i++)
        {
            if (shape.Length > 1)
            {
                WriteArray(shape[1..], kind, values, json);
            }
            else
            {
                WriteValue(kind switch
                {
                    VariableKind.Flag => values.ReadBoolean(),
                    VariableKind.Count => values.ReadInt64(),
                    _ => (object)values.ReadDouble(),
                }, json);
            }
        }

        json.WriteEndArray();
    }

    private static void WriteAttributes(string name, InferenceData data, Utf8JsonWriter json)
    {
        json.WriteStartObject(name);
        foreach (var (key, value) in data.Attributes)
        {
            json.WritePropertyName(key);
            WriteValue(value, json);
        }

        json.WriteEndObject();
    }

    private static void WriteValue(object value, Utf8JsonWriter json)
    {
        switch (value)
        {
            case bool flag:
                json.WriteBooleanValue(flag);
                break;
            case long integer:
                json.WriteNumberValue(integer);
                break;
            case double real when double.IsFinite(real):
                new DataNumber(real, IsInteger: false).WriteTo(json);
                break;

            // Bare, as ArviZ itself writes NaN and Infinity.
            case double special:
                json.WriteRawValue(special.ToString(CultureInfo.InvariantCulture), skipInputValidation: true);
                break;
            default:
                json.WriteStringValue((string)value);
                break;
        }

        if (json.BytesPending > 1 << 16)
        {
            json.Flush();
        }
    }
}
