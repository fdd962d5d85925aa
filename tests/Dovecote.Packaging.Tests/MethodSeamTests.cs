using System.Text.Json;

namespace Dovecote.Packaging.Tests;

/// <summary>Adds a method to a clone, as CONTRIBUTING.md says to, and uses it from outside.</summary>
public sealed class MethodSeamTests : IDisposable
{
    private const string Bump = """
        #include <math.h>
        int dovecote_dimension(void *model) { return 1; }
        int dovecote_log_likelihood(void *model, const double *x, double *out) { *out = log(3 * *x * *x); return 0; }
        """;

    private readonly TempFolder _temp = new();

    public void Dispose() => _temp.Dispose();

    [Fact]
    public void One_file_and_one_line_give_a_method_to_the_command_and_the_C_API()
    {
        BuildWithToy();
        var model = NativeBuild.FromC(_temp, "bump", Bump);

        Assert.Contains("Simple Monte Carlo: the mean likelihood.", Command("--help").Succeed().Output);
        Assert.Matches(@"--points <N> +The draws.*\[default: 1000\]", Command("toy", "--help").Succeed().Output);
        Assert.Contains("--points must be a whole number", Command("toy", model, "--points", "1").Run().Error);
        var whole = Command("toy", model, "--points", "3000", "--json").Succeed().Json;
        var digest = whole.GetProperty("digest").GetString();
        Assert.Equal(0, whole.GetProperty("log_evidence").GetDouble(), 0.07);
        Assert.Equal(Math.Log(3), whole.GetProperty("highest").GetDouble(), 0.01);

        Command("toy", model, "--out", "shell").Succeed();
        Assert.Contains("points = 1000", File.ReadAllLines(_temp["shell/run.toml"]));
        var resumed = Command("resume", "shell", "--points", "3000", "--json").Succeed().Json;
        Assert.Equal(digest, resumed.GetProperty("digest").GetString());
        Assert.Equal(3000, resumed.GetProperty("evaluations").GetInt32());

        var described = JsonElement.Parse(Python("import json; print(json.dumps(dovecote.methods()['toy']))"));
        Assert.Equal("1000", described.GetProperty("options").GetProperty("points").GetProperty("default").GetString());
        Assert.Equal("averaging", described.GetProperty("stages")[0].GetString());
        Assert.Equal("highest", described.GetProperty("summary_fields")[0].GetString());

        Python($"dovecote.sample('toy', '{model}', out='library')");
        Python($"dovecote.sample('toy', '{model}', resume='library', points=2000)");
        Assert.Contains("points = 2000", File.ReadAllLines(_temp["library/run.toml"]));
        Assert.Equal(digest, Python($"print(dovecote.sample('toy', '{model}', resume='shell', points=3000).digest)"));
        var handedOver = Command("resume", "library", "--points", "3000", "--json").Succeed().Json;
        Assert.Equal(digest, handedOver.GetProperty("digest").GetString());
    }

    private void BuildWithToy()
    {
        Release.CloneInto(_temp["clone"]);
        _temp.Write(
            "clone/src/Dovecote/Toy/ToyMethod.cs",
            File.ReadAllText(Repository.PathOf("tests/Dovecote.Packaging.Tests/programs/ToyMethod.cs")));
        var catalogue = _temp["clone/src/Dovecote/Methods/MethodCatalogue.cs"];
        var lines = File.ReadAllLines(catalogue).ToList();
        lines.Insert(lines.IndexOf("    ];"), "        ToyMethod.Instance,");
        File.WriteAllLines(catalogue, lines);
        new Child(_temp["clone/scripts/build-library"]) { Limit = Release.BuildLimit }.Succeed();
    }

    private Child Command(params string[] arguments) =>
        new(_temp["clone/dovecote"], arguments)
        {
            Folder = _temp.Path,
            Limit = Release.BuildLimit,
            Variables = { ["Precompile"] = "false" },
        };

    private string Python(string statements) => new Child(Repository.Python, "-c", $"import dovecote; {statements}")
    {
        Folder = _temp.Path,
        Variables = new()
        {
            ["PYTHONPATH"] = _temp["clone/bridges/python"],
            ["DOVECOTE_LIBRARY"] = _temp["clone/artifacts/native/libdovecote.so"],
        },
    }.Succeed().Output.Trim();
}
