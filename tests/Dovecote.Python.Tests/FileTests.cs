using System.Text;
using static Dovecote.Python.Tests.Scratchpad;

namespace Dovecote.Python.Tests;

public sealed class FileTests : IDisposable
{
    private const string Accented =
        "# Größe\npriors = {'größe': 'uniform(0, 1)'}\ndef log_likelihood(x):\n    return 1 / 0\n";

    private readonly Scratchpad _pad = new();

    public void Dispose() => _pad.Dispose();

    [Theory]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\r\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("latin1", false, "\r\n")]
    public void A_file_saved_on_Windows_keeps_its_names_and_its_traceback(string name, bool marked, string newline)
    {
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(
            _pad.Folder["m.py"],
            [.. marked ? encoding.Preamble : [], .. encoding.GetBytes(Accented.ReplaceLineEndings(newline))]);
        var model = _pad.Open(_pad.Folder["m.py"]);

        Assert.Equal(["größe"], model.Names);
        Assert.Equal(
            name == "latin1" ? 1 : 0, model.Options.Warnings.Count(warning => warning.Contains("Windows-1252")));
        var error = Assert.Throws<ModelFailureException>(() => model.Likelihood.Evaluate([0.5]));
        Assert.Matches(@"line 4, in log_likelihood\s+return 1 / 0", error.Message);
    }

    [Fact]
    public void A_declared_code_page_is_believed()
    {
        File.WriteAllBytes(
            _pad.Folder["m.py"], [.. "# coding: cp1251\nndim = 1\nlog_density = sum\nnames = ['"u8, 0xE6, .. "']"u8]);
        var model = _pad.Open(_pad.Folder["m.py"]);

        Assert.Equal(["ж"], model.Names);
        Assert.Empty(model.Options.Warnings);
    }

    [Fact]
    public void One_stray_byte_does_not_spoil_the_rest_of_a_UTF8_file()
    {
        File.WriteAllBytes(_pad.Folder["m.py"], [.. "ndim, log_density, names = 1, sum, ['größe'] # 5 "u8, 0xB5]);

        Assert.Equal(["größe"], _pad.Open(_pad.Folder["m.py"]).Names);
    }

    [Fact]
    public void A_binary_file_is_refused()
    {
        File.WriteAllBytes(_pad.Folder["m.py"], [0x7F, 0x45, 0x4C, 0x46, 0, 0, 0xFF]);

        Assert.Contains("binary", Assert.Throws<InvalidInputException>(() => _pad.Open(_pad.Folder["m.py"])).Message);
    }

    [Fact]
    public void Each_model_imports_the_files_beside_it()
    {
        Model Beside(string folder, int level)
        {
            _pad.Folder.Write($"{folder}/constants.py", $"LEVEL = {level}");
            return _pad.Open(_pad.Folder.Write($"{folder}/json.py", OneUniform + """
                import constants, dataclasses
                @dataclasses.dataclass
                class Box:
                    level: "int"
                def log_likelihood(x): return Box(constants.LEVEL).level
                if __name__ == "__main__":
                    raise SystemExit
                """));
        }

        Model first = Beside("one é", 1), second = Beside("two", 2);

        Assert.Equal((1, 2), (first.Likelihood.Evaluate([0.5]), second.Likelihood.Evaluate([0.5])));
    }

    [Fact]
    public void Setup_gets_the_data_and_may_define_the_model()
    {
        var model = _pad.Load(
            """
            import math
            def setup(data):
                global priors, total
                assert data["limits"] == [-math.inf, math.inf] and math.isnan(data["gap"]) and data["unit"] == "µm"
                priors, total = ["normal(0, 1)"] * data["N"], sum(data["y"])
            def log_likelihood(x): return total
            """,
            Options with { Data = """{"N": 3, "y": [1.5, 2], "limits": ["-Infinity", "Infinity"], "gap": "NaN", "unit": "µm"}""" });

        Assert.Equal((3, 3.5), (model.Dimension, model.Likelihood.Evaluate([0, 0, 0])));
    }

    [Theory]
    [InlineData("", "{}", "no `def setup(data):`")]
    [InlineData("def setup(data): data['Y']", """{"y": 1, "t": 2}""", "The data holds: y, t.")]
    [InlineData("def setup(data): pass", "{y: 1}", "not valid JSON")]
    [InlineData("def setup(data): pass", "[1]", "one JSON object")]
    public void Data_that_does_not_fit_is_refused(string setup, string data, string expected)
    {
        var error = Assert.Throws<InvalidInputException>(
            () => _pad.Load($"ndim = 1\nlog_density = sum\n{setup}", Options with { Data = data }));

        Assert.Contains(expected, error.Message);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(1)]
    public void What_a_model_wrote_is_on_disk_once_it_is_disposed(int? processes)
    {
        var model = _pad.Load(
            OneUniform + "log = open(__file__ + '.log', 'w')\ndef log_likelihood(x): return log.write('called')",
            Options with { Processes = processes });
        model.Likelihood.Evaluate([0.5]);
        model.Dispose();

        Assert.Equal("called", File.ReadAllText(_pad.Folder["model0.py.log"]));
    }
}
