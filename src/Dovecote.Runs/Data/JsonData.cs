using System.Buffers;
using System.Text;
using System.Text.Json;

namespace Dovecote.Runs;

/// <summary>Reads Stan's JSON: one object, in which NaN and Infinity may stand bare or in quotes.</summary>
internal ref struct JsonData
{
    private readonly ReadOnlySpan<byte> _bytes;
    private readonly string _path;
    private readonly bool _allowsMissing;
    private Utf8JsonReader _reader;

    private JsonData(string text, string path, bool allowsMissing)
    {
        _allowsMissing = allowsMissing;
        _path = path;
        _bytes = Encoding.UTF8.GetBytes(QuoteNonFinite(text));
        _reader = new(_bytes, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
    }

    public static List<DataVariable> Read(string text, string path, bool allowsMissing)
    {
        try
        {
            return new JsonData(text, path, allowsMissing).ReadVariables();
        }
        catch (JsonException error)
        {
            // The reader's message ends with advice for programmers, and a position that counts from zero.
            var cause = error.Message.Split([" LineNumber:", " Change the reader"], StringSplitOptions.None)[0];
            throw DataFiles.Error(path, (error.LineNumber ?? 0) + 1, $"this is not valid JSON. {cause}");
        }
    }

    private List<DataVariable> ReadVariables()
    {
        if (Next() != JsonTokenType.StartObject)
        {
            throw Error("""the data must be one JSON object that names its variables, like {"N": 2, "y": [1.5, 3]}.""");
        }

        List<DataVariable> variables = [];
        for (HashSet<string> names = []; Next() == JsonTokenType.PropertyName;)
        {
            var name = NewName(names);
            var buffer = new ArrayBufferWriter<byte>();
            using (var writer = new Utf8JsonWriter(buffer, DataVariable.Format))
            {
                Next();
                Copy(name, writer);
            }

            variables.Add(new(name, buffer.WrittenMemory));
        }

        // Throws if anything follows the object.
        Next();
        return variables;
    }

    private void Copy(string variable, Utf8JsonWriter writer)
    {
        if (_reader.CurrentDepth > DataLimits.Depth)
        {
            throw Error(
                Text.Of($"{DataFiles.Quote(variable)} is nested deeper than the limit of {DataLimits.Depth} levels."));
        }

        switch (_reader.TokenType)
        {
            case JsonTokenType.StartObject:
                writer.WriteStartObject();
                for (HashSet<string> names = []; Next() == JsonTokenType.PropertyName;)
                {
                    writer.WritePropertyName(NewName(names));
                    Next();
                    Copy(variable, writer);
                }

                writer.WriteEndObject();
                break;
            case JsonTokenType.StartArray:
                CopyArray(variable, writer);
                break;
            case JsonTokenType.Number when _reader.TryGetInt64(out var integer):
                writer.WriteNumberValue(integer);
                break;
            case JsonTokenType.Number:
                var real = _reader.TryGetDouble(out var value) && double.IsFinite(value)
                    ? value
                    : throw Error(
                        $"a number in {DataFiles.Quote(variable)} is too large. Write Infinity if that is meant.");
                new DataNumber(real, false).WriteTo(writer);
                break;
            case JsonTokenType.String when DataNumber.NonFinite(String()) is { } special:
                new DataNumber(special, false).WriteTo(writer);
                break;
            case JsonTokenType.String:
                writer.WriteStringValue(String());
                break;
            default:
                writer.WriteRawValue(_reader.ValueSpan);
                break;
        }
    }

    private void CopyArray(string variable, Utf8JsonWriter writer)
    {
        var hasNumbers = false;
        long? gap = null;
        writer.WriteStartArray();
        while (Next() != JsonTokenType.EndArray)
        {
            hasNumbers |= _reader.TokenType == JsonTokenType.Number;
            if (_reader.TokenType == JsonTokenType.Null
                || (_reader.TokenType == JsonTokenType.String && Cell.IsMissing(String())))
            {
                gap ??= _reader.TokenStartIndex;
            }

            Copy(variable, writer);
        }

        writer.WriteEndArray();
        if (hasNumbers && !_allowsMissing && gap is { } at)
        {
            throw Error($"a value of {DataFiles.Quote(variable)} is missing. {DataFiles.MissingAdvice}", at);
        }
    }

    private JsonTokenType Next() => _reader.Read() ? _reader.TokenType : JsonTokenType.None;

    private string NewName(HashSet<string> names) =>
        names.Add(String())
            ? String()
            : throw Error($"{DataFiles.Quote(String())} is given twice. Rename or remove one.");

    private string String()
    {
        try
        {
            return Cell.Composed(_reader.GetString()!);
        }
        catch (InvalidOperationException)
        {
            throw Error("a string holds a \\u escape that is not a whole character.");
        }
    }

    private readonly InvalidInputException Error(string problem, long? at = null) =>
        DataFiles.Error(_path, _bytes[..(int)(at ?? _reader.TokenStartIndex)].Count((byte)'\n') + 1, problem);

    /// <summary>
    /// Puts quotes round bare NaN and Infinity, which the strict reader would refuse. Lines do not move.
    /// </summary>
    private static string QuoteNonFinite(string text)
    {
        var quoted = new StringBuilder(text.Length);
        for (var rest = text.AsSpan(); !rest.IsEmpty;)
        {
            var token = rest[..TokenLength(rest)];
            _ = DataNumber.NonFinite(token) is null
                ? quoted.Append(token)
                : quoted.Append('"').Append(token).Append('"');
            rest = rest[token.Length..];
        }

        return quoted.ToString();
    }

    /// <summary>The length of the string, comment, word or single character at the start.</summary>
    private static int TokenLength(ReadOnlySpan<char> text)
    {
        var end = 1;
        switch (text)
        {
            case ['"', ..]:
                while (end < text.Length && text[end] != '"')
                {
                    end += text[end] == '\\' ? 2 : 1;
                }

                return Math.Min(end + 1, text.Length);
            case ['/', '/' or '*', ..]:
                end = text[2..].IndexOf(text[1] == '/' ? "\n" : "*/");
                return end < 0 ? text.Length : end + (text[1] == '/' ? 2 : 4);
            case ['+' or '-' or 'I' or 'i' or 'N' or 'n', ..]:
                while (end < text.Length && char.IsAsciiLetter(text[end]))
                {
                    end++;
                }

                break;
        }

        return end;
    }
}
