using System.Text.Json.Nodes;

namespace Dovecote.Stan.Tests;

/// <summary>The programs that the tests compile. They share the user's cache, so each is compiled once.</summary>
internal static class Programs
{
    public static string Example(string name) => Repository.PathOf($"examples/stan/{name}.stan");

    public static string ForTests(string name) => Repository.PathOf($"tests/Dovecote.Stan.Tests/Programs/{name}.stan");

    /// <summary>An example's data, with some switches set.</summary>
    public static JsonNode Data(string example, params (string Name, int Value)[] switches)
    {
        var data = JsonNode.Parse(File.ReadAllText(Path.ChangeExtension(Example(example), "json")))!;
        Array.ForEach(switches, change => data[change.Name] = change.Value);
        return data;
    }

    public static Model Load(string example, params (string Name, int Value)[] switches) =>
        StanModel.Load(Example(example), new() { DataJson = Data(example, switches).ToJsonString() });

    public static double[] Numbers(this JsonNode data, string name) =>
        [.. data[name]!.AsArray().Select(value => (double)value!)];
}
