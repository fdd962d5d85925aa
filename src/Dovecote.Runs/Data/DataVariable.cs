using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Dovecote.Runs;

/// <summary>A named value of the data, as strict JSON in UTF-8.</summary>
internal sealed record DataVariable(string Name, ReadOnlyMemory<byte> Json)
{
    /// <summary>Compact, and with letters unescaped, for the sake of small parsers in native models.</summary>
    public static JsonWriterOptions Format => new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static DataVariable From(string name, Action<Utf8JsonWriter> write, int capacity = 256)
    {
        var buffer = new ArrayBufferWriter<byte>(capacity);
        using (var writer = new Utf8JsonWriter(buffer, Format))
        {
            write(writer);
        }

        return new(name, buffer.WrittenMemory);
    }
}
