using System.Text.Json;

namespace Dovecote.Python;

/// <summary>Reads the JSON that the Python side sends.</summary>
internal static class Answers
{
    public static string[] Strings(this JsonElement answer, string name) =>
        answer.List(name, item => item.GetString()!);

    public static T[] List<T>(this JsonElement answer, string name, Func<JsonElement, T> read) =>
        [.. answer.GetProperty(name).EnumerateArray().Select(read)];
}
