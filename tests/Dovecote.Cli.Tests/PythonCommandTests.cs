using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Dovecote.Cli.Tests;

/// <summary>Python models under the real command, where each test has a process to embed an interpreter in.</summary>
[Trait("Speed", "Slow")]
public sealed class PythonCommandTests : IDisposable
{
    private const double CoinLogZ = -11.87944;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_coin_gives_the_same_draws_with_numpy_without_it_in_children_and_in_C()
    {
        var plain = Plain();
        var expected = Run("pt", Example("coin.py"), "--rounds", "7", "--python", plain);

        AssertEvidence(CoinLogZ, expected);
        Assert.Equal(["p1", "p2"], expected.GetProperty("parameters").EnumerateObject().Select(p => p.Name));
        Assert.Equal(Digest(expected), Digest(Run("pt", Example("coin.py"), "--rounds", "7")));
        Assert.Equal(Digest(expected), Digest(Run("pt", NativeBuild.Example(_folder, "c/coin.c"), "--rounds", "7")));
        Assert.Equal(
            Digest(expected),
            Digest(Run("pt", Example("coin.py"), "--rounds", "7", "--python", plain, "--processes", "2")));
    }

    [Fact]
    public void The_vectorised_coin_gives_its_evidence_under_nested_sampling() =>
        AssertEvidence(CoinLogZ, Run("nested", Example("coin_vectorized.py")));

    [Theory]
    [InlineData("pt", "--rounds", "8")]
    [InlineData("nested", "--live", "200")]
    public void A_bare_density_gives_its_integral(string method, string option, string value) =>
        AssertEvidence(Math.Log(Math.PI), Run(method, Example("banana.py"), option, value));

    [Theory]
    [InlineData("pt")]
    [InlineData("nested")]
    public void A_bare_density_at_1000_with_width_a_thousandth_gives_its_integral(string method)
    {
        var model = _folder.Write(
            "far.py", "ndim = 2\ndef log_density(x): return -0.5 * sum(((v - 1000) / 0.001) ** 2 for v in x)");
        var summary = Run(method, model, "--python", Plain());

        AssertEvidence(Math.Log(2 * Math.PI * 1e-6), summary);
        Assert.Equal(1000, Parameter(summary, "x.2", "mean"), 0.001);
    }

    [Fact]
    public void The_regression_recovers_the_least_squares_line_of_its_data()
    {
        var data = JsonElement.Parse(File.ReadAllText(Example("regression.json")));
        double[] Column(string name) => [.. data.GetProperty(name).EnumerateArray().Select(value => value.GetDouble())];
        var (intercept, slope) = MathNet.Numerics.Fit.Line(Column("t"), Column("y"));
        var summary = Run("nested", Example("regression.py"), "--data", Example("regression.json"), "--live", "100");

        AssertMean(slope, summary, "slope");
        AssertMean(intercept + (3 * slope), summary, "y_at_3");
    }

    [Fact]
    public void Gradients_from_torch_recover_a_random_walk()
    {
        var summary = Run("mcmc", Example("torch_gradient.py"), "--chains", "32", "--warmup", "100", "--draws", "50");

        AssertMean(0, summary, "x.5");
        Assert.Equal(
            Math.Sqrt(5), Parameter(summary, "x.5", "sd"), 5 * Math.Sqrt(5 / Parameter(summary, "x.5", "ess")));
    }

    [Fact]
    public void The_dotnet_example_samples_the_coin()
    {
        var printed =
            new Child(Repository.PathOf("artifacts/bin/PythonFromDotnet/release/PythonFromDotnet")).Succeed().Output;
        double[] numbers = [.. printed.Split('±').Select(number => double.Parse(number, CultureInfo.InvariantCulture))];

        Assert.Equal(CoinLogZ, numbers[0], 5 * numbers[1]);
    }

    [Theory]
    [InlineData]
    [InlineData("--processes", "2")]
    public void What_a_model_prints_goes_to_standard_error(params string[] options)
    {
        var model = _folder.Write("größe/noisy.py", """
            import atexit, ctypes, os, sys
            print("from print é")
            os.system("echo from a shell")
            ctypes.CDLL(None).printf(b"from C\n")
            atexit.register(lambda: print("from atexit", ndim))
            ndim = 1
            def log_density(x):
                sys.stdout.write(".")
                return -x[0] * x[0]
            """);
        var command = Command(["pt", model, "--rounds", "2", "--no-refine", .. options]);
        command.Variables["LC_ALL"] = "C";
        var outcome = command.Succeed();

        Assert.Equal("pt", outcome.Json.GetProperty("method").GetString());
        Assert.All(
            ["from print é", "from a shell", "from C", "from atexit 1"], text => Assert.Contains(text, outcome.Error));
    }

    [Fact]
    public void The_active_venv_is_embedded_with_its_own_packages()
    {
        var venv = Plain();
        var packages = Directory.GetDirectories(Path.Combine(venv, "lib")).Single();
        File.WriteAllText(Path.Combine(packages, "site-packages", "only_here.py"), "NAME = 'found'");
        var model = _folder.Write("m.py", $"""
            import only_here, os, sys
            assert "Dovecote" in os.readlink("/proc/self/exe") and sys.prefix == "{venv}"
            priors = dict.fromkeys([only_here.NAME], "normal(0, 1)")
            def log_likelihood(x): return 0
            """);
        var command = Child.Dovecote("pt", model, "--rounds", "2", "--json") with { Folder = _folder.Path };
        command.Variables["VIRTUAL_ENV"] = venv;

        Assert.True(command.Succeed().Json.GetProperty("parameters").TryGetProperty("found", out _));
    }

    [Fact]
    public void An_interpreter_without_libpython_runs_as_a_child_with_the_same_output()
    {
        var venv = Plain();
        var embedded = Run("pt", Example("coin.py"), "--rounds", "3", "--no-refine", "--python", venv);
        File.WriteAllText(
            Path.Combine(Directory.GetDirectories(Path.Combine(venv, "lib")).Single(), "site-packages", "static.pth"),
            "import sysconfig; sysconfig.get_config_vars().update(INSTSONAME='libpython.a', " +
            "LDLIBRARY='libpython.a', LDVERSION='')");
        var child = Run("pt", Example("coin.py"), "--rounds", "3", "--no-refine", "--python", venv);

        Assert.Equal(Digest(embedded), Digest(child));
        Assert.Contains("no shared libpython", child.GetProperty("warnings").ToString());
    }

    [Theory]
    [InlineData("priors = {'p': 'unifrom(0, 1)'}\nlog_likelihood = sum", 2, "Did you mean 'uniform'")]
    [InlineData(
        "priors = {'p': 'uniform(0, 1)'}\ndef log_likelihood(x): return {}['key']", 3, "line 2, in log_likelihood")]
    [InlineData(
        "import ctypes\nndim = 1\ndef log_density(x): ctypes.string_at(0)",
        3,
        "line 3 in log_density",
        "--processes",
        "1")]
    public void A_mistake_has_its_exit_code(string source, int code, string expected, params string[] options)
    {
        var outcome = Command(["pt", _folder.Write("m.py", source), .. options]).Run();

        Assert.Equal(code, outcome.ExitCode);
        Assert.Contains(expected, outcome.Error);
    }

    [Theory]
    [InlineData("INT", 130)]
    [InlineData("KILL", 137)]
    public void No_child_outlives_the_command(string signal, int code)
    {
        var model = _folder.Write("slow.py", """
            import os, time
            priors = ["normal(0, 1)"]
            calls = 0
            def log_likelihood(x):
                global calls
                calls += 1
                if calls == 100:
                    print(os.getpid())
                time.sleep(0.001)
                return 0
            """);
        var command = Command("pt", model, "--rounds", "30", "--processes", "2", "--quiet", "--python", Plain());
        using var process = command.Start();
        string[] children = [$"/proc/{process.StandardError.ReadLine()}", $"/proc/{process.StandardError.ReadLine()}"];
        Assert.All(children, child => Assert.True(Directory.Exists(child), child));
        new Child("kill", "-s", signal, $"{process.Id}").Succeed();

        Assert.Equal(code, command.Finish(process).ExitCode);
        Assert.All(children, child => Assert.True(SpinWait.SpinUntil(() => HasEnded(child), TimeSpan.FromMinutes(1))));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_number_fixes_a_parameter_and_the_lack_of_numpy_is_said_once(bool hasNumpy)
    {
        var model = _folder.Write("fixed.py", """
            priors = {"b": 3.0, "a": "uniform(0, 1)"}
            def log_likelihood(x): return -50 * (x[1] - 0.5) ** 2 - (x[0] - 3) ** 2
            """);
        var outcome = Command("importance", model, "--python", hasNumpy ? Repository.Python : Plain()).Succeed();

        AssertEvidence(-1.384, outcome.Json);
        Assert.Equal(3, Parameter(outcome.Json, "b", "mean"));
        Assert.Equal(hasNumpy ? 0 : 1, Regex.Count(outcome.Error, @"x is a list.*--python \S+python3"));
    }

    [Theory]
    [InlineData("pt")]
    [InlineData("nested")]
    [InlineData("mcmc")]
    [InlineData("run")]
    public void An_angle_on_its_seam_is_summarised_on_the_circle(string method)
    {
        var summary = Run(method, _folder.Write("seam.py", """
            import math
            priors = {"phi": "uniform(0, 2 * pi)", "flat": "uniform(0, 360)"}
            periodic = ["phi", "flat"]
            def log_likelihood(x): return 50 * (math.cos(x[0]) - 1)
            """));

        AssertMean(0, summary, "phi");
        Assert.Equal(0.142, Parameter(summary, "phi", "sd"), 0.02);
        AssertMean(180, summary, "flat");
    }

    [Theory]
    [InlineData]
    [InlineData("--processes", "1")]
    public void A_model_may_use_a_spawn_pool(params string[] flags) => AssertEvidence(-1.384, Run(
    [
        "importance", .. flags, _folder.Write("my-model.py", """
            import multiprocessing
            priors = {"a": "uniform(0, 1)"}
            def half(k): return k / 2
            def setup(data):
                global centre
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    centre = pool.map_async(half, [1]).get(120)[0]
            def log_likelihood(x): return -50 * (x[0] - centre) ** 2
            """),
    ]));

    [Fact]
    public void An_edited_model_goes_on_only_when_asked_and_if_its_values_stand()
    {
        const string Source = "priors = ['normal(0, 100)']\ndef log_likelihood(x): return -50 * (x[0] - 1) ** 2";
        var model = _folder.Write("model.py", Source);
        var whole = Run("pt", model, "--rounds", "7");
        Run("pt", model, "--rounds", "6", "--out", "run");
        string[] resume = ["resume", "run", "--rounds", "7", "--allow-edits"];

        // No draw of so wide a prior shows this change.
        File.WriteAllText(model, $"{Source} + (abs(x[0] - 1) < 0.05)");
        Assert.Contains("The edit has changed the model", Command(resume).Run().Error);
        File.WriteAllText(model, $"# A comment\n{Source}");
        Assert.Matches("--allow-edits.*run/source", Command(resume[..^1]).Run().Error);
        Assert.Equal(Digest(whole), Digest(Run(resume)));
        Assert.Equal(Digest(whole), Digest(Run(resume[..^1])));
        Assert.Equal(Source, File.ReadAllText(_folder["run/source/model.py"]));
    }

    [Fact]
    public void One_planet_of_the_example_has_the_longer_period()
    {
        var source = File.ReadAllText(Example("planets.py")).Replace("PLANETS = 2", "PLANETS = 1");
        var summary = Run("importance", _folder.Write("planet.py", source), "--target-error", "0.05");

        Assert.Equal(31, summary.GetProperty("modes")[0].GetProperty("mean").GetProperty("period.1").GetDouble(), 1);
    }

    /// <summary>A zombie counts: where the first process reaps nothing, an orphan stays one.</summary>
    private static bool HasEnded(string process)
    {
        try
        {
            return File.ReadAllText($"{process}/status").Contains("zombie", StringComparison.Ordinal);
        }
        catch (IOException)
        {
            return true;
        }
    }

    private static string Example(string name) => Repository.PathOf($"examples/python/{name}");

    private static string? Digest(JsonElement summary) => summary.GetProperty("digest").GetString();

    private static double Parameter(JsonElement summary, string name, string statistic) =>
        summary.GetProperty("parameters").GetProperty(name).GetProperty(statistic).GetDouble();

    private static void AssertMean(double exact, JsonElement summary, string name) => Assert.Equal(
        exact,
        Parameter(summary, name, "mean"),
        5 * Parameter(summary, name, "sd") / Math.Sqrt(Parameter(summary, name, "ess")));

    private static void AssertEvidence(double exact, JsonElement summary)
    {
        var error = summary.GetProperty("log_evidence_error").GetDouble();
        Assert.InRange(error, 0, 0.3);
        Assert.Equal(exact, summary.GetProperty("log_evidence").GetDouble(), 5 * error);
    }

    private Child Command(params string[] arguments)
    {
        string[] python = arguments.Contains("--python") ? [] : ["--python", Repository.Python];
        return Child.Dovecote([.. arguments, .. python, "--json"]) with { Folder = _folder.Path };
    }

    private JsonElement Run(params string[] arguments) => Command(arguments).Succeed().Json;

    /// <summary>A venv without numpy.</summary>
    private string Plain()
    {
        new Child(Repository.Python, "-m", "venv", "--without-pip", _folder["venv"]).Succeed();
        return _folder["venv"];
    }
}
