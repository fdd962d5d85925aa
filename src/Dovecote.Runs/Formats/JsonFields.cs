using System.Text.Json;

namespace Dovecote.Runs;

/// <summary>Fields of strict JSON, in which a number that is absent or not finite is null.</summary>
internal static class JsonFields
{
    public static void Real(this Utf8JsonWriter json, string name, double? value)
    {
        json.WritePropertyName(name);
        json.RealValue(value);
    }

    public static void Reals(this Utf8JsonWriter json, string name, IEnumerable<double> values)
    {
        json.WriteStartArray(name);
        foreach (var value in values)
        {
            json.RealValue(value);
        }

        json.WriteEndArray();
    }

    public static void Strings(this Utf8JsonWriter json, string name, IEnumerable<string> values)
    {
        json.WriteStartArray(name);
        foreach (var value in values)
        {
            json.WriteStringValue(value);
        }

        json.WriteEndArray();
    }

    /// <summary>Two fields: the name, and the name followed by _error.</summary>
    public static void Estimate(this Utf8JsonWriter json, string name, Evidence? evidence)
    {
        json.Real(name, evidence?.LogZ);
        json.Real(name + "_error", evidence?.Error);
    }

    public static void Group(this Utf8JsonWriter json, string name, Action writeFields)
    {
        json.WriteStartObject(name);
        writeFields();
        json.WriteEndObject();
    }

    public static void Groups<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeFields)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            writeFields(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void RealValue(this Utf8JsonWriter json, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumberValue(number);
        }
        else
        {
            json.WriteNullValue();
        }
    }
}
