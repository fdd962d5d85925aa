namespace Dovecote.Runs.Tests;

public sealed class JsonDataTests : DataTest
{
    [Theory]
    [InlineData("""{"n": 2, "x": 2.0, "e": 1e2, "big": 9007199254740993}""",
        """{"n":2,"x":2.0,"e":100.0,"big":9007199254740993}""")]
    [InlineData("""{"y": [NaN, Infinity, -Infinity, +inf, "Inf", "-inf", "nan"]}""",
        """{"y":["NaN","Infinity","-Infinity","Infinity","Infinity","-Infinity","NaN"]}""")]
    [InlineData("""{"NaN": "a \" NaN", "t": {"1": true, "2": null}}""", """{"NaN":"a \" NaN","t":{"1":true,"2":null}}""")]
    [InlineData("// 5\" pipes\n{\"y\": [NaN, /* \" */ 1,],}", """{"y":["NaN",1]}""")]
    [InlineData("""{"m": [[], []]}""", """{"m":[[],[]]}""")]
    public void Stan_json_becomes_strict_json(string text, string json) => Assert.Equal(json, Read("a.json", text));

    [Theory]
    [InlineData("{\n\"a\": 1\n\"b\": 2}", "line 3: this is not valid JSON")]
    [InlineData("{\"a\": 1}\n{\"a\": 2}", "line 2: this is not valid JSON")]
    [InlineData("{\"a\": [1,\n2", "line 2: this is not valid JSON")]
    [InlineData("{\"a\": 1,\n\"a\": 2}", "line 2: 'a' is given twice")]
    [InlineData("{\"y\": [1,\nnull]}", "line 2: a value of 'y' is missing")]
    [InlineData("{\"y\": [\"NA\",\n2]}", "line 1: a value of 'y' is missing")]
    [InlineData("{\"y\": 1e999}", "too large")]
    [InlineData("{\"y\": \"\\ud800\"}", "not a whole character")]
    [InlineData("[{\"y\": 1}]", "must be one JSON object")]
    public void Doubtful_json_is_refused_with_the_cause_and_the_line(string text, string message) =>
        Assert.Contains(message, Refusal("a.json", text));

    [Fact]
    public void Nesting_beyond_the_limit_is_refused() =>
        Assert.Contains("limit of 32 levels", Refusal("a.json", "{\"y\":" + new string('[', 100_000)));
}
