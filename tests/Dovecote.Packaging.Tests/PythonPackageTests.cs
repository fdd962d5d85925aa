namespace Dovecote.Packaging.Tests;

/// <summary>The package in bridges/python, over the real library.</summary>
public sealed class PythonPackageTests(Release release) : IDisposable
{
    private const string Tests = "tests/Dovecote.Packaging.Tests/programs/package_tests.py";

    private const string Bump = """
        import math
        import numpy as np
        def bump(x): return -2 * (x[..., 0] * x[..., 0] + x[..., 1] * x[..., 1])
        def slope(x): return -4 * x
        def derived(x): return {"sum": x[..., 0] + x[..., 1], "twice": 2 * x}

        """;

    private const string Priors = """
        import scipy.stats
        class Flat:
            def ppf(self, p): return 8 * p - 4
        priors = {"a": scipy.stats.poisson(1), "b": Flat(), "c": "normal(0, 1)"}
        log_likelihood, periodic = bump, ["b"]
        """;

    private const string Transform =
        "ndim, vectorized, log_likelihood = 2, True, bump\ndef prior_transform(u): return 8 * u - 4";

    private const string PriorWithGradient = """
        ndim, vectorized = 2, True
        log_likelihood, grad_log_likelihood, grad_log_prior = bump, slope, np.zeros_like
        def log_prior(x): return np.where((abs(x) < 1).all(axis=1), -math.log(4), -np.inf)
        def sample_prior(rng): return rng.uniform(-1, 1, size=2)
        """;

    private const string Density =
        "ndim, log_density, initial, integers, periodic = 2, bump, [0, 1], [1], {0: (-3, 3)}";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("Sampling")]
    [InlineData("Conversions")]
    [InlineData("Failures")]
    [InlineData("Interruptions")]
    public void The_tests_written_in_Python_pass(string group) =>
        Assert.Matches("Ran [1-9]", Python(Repository.PathOf(Tests), group).Error);

    [Theory]
    [InlineData("Pools")]
    [InlineData("Folders")]
    [InlineData("Values")]
    [InlineData("Figures")]
    public void The_tests_of_a_notebook_s_needs_pass(string group) =>
        Assert.Matches("Ran [1-9]", Python(Repository.PathOf(Tests.Replace("package_", "notebook_")), group).Error);

    [Theory]
    [InlineData(Priors, "pt", "rounds", 4)]
    [InlineData(Transform, "nested", "live", 50)]
    [InlineData(PriorWithGradient, "mcmc", "draws", 50)]
    [InlineData(Density, "pt", "rounds", 4)]
    [InlineData(Priors, "importance", "batch", 32)]
    [InlineData(Transform, "smc", "particles", 256)]
    [InlineData(Transform, "run", "search", 100)]
    public void Every_form_gives_the_digest_of_the_command(string form, string method, string option, int value)
    {
        var model = _folder.Write("model.py", Bump + form);
        var command = Child.Dovecote(method, model, $"--{option}", $"{value}", "--python", Repository.Python, "--json");

        Assert.Equal(
            (command with { Folder = _folder.Path }).Succeed().Json.GetProperty("digest").GetString(),
            Python("-c", $"import dovecote; print(dovecote.{method}('model.py', {option}={value}).digest)")
                .Output.Trim());
    }

    [Fact]
    public void Messages_name_options_as_keywords()
    {
        var printed = Python("-W", "ignore", "-c", """
            import dovecote
            model = dict(log_likelihood=lambda x: -x @ x, priors=["normal(0, 1)"] * 3)
            print(dovecote.nested(live=5, **model).warnings)
            for options in dict(live=1), dict(swap_interval=2), dict(log_likelihood=lambda x: float("nan")):
                try:
                    dovecote.nested(**{**model, **options})
                except Exception as error:
                    print(error)
            """).Output;

        Assert.All(
            ["Raise live= to 6", "live= must be a whole number from 2", "take swap_interval=2", "on_nan=\"reject\""],
            phrase => Assert.Contains(phrase, printed));
        Assert.DoesNotContain("--", printed);
    }

    [Fact]
    public void The_command_repeats_and_resumes_a_folder_that_the_library_made_from_a_file()
    {
        var library = NativeBuild.Example(_folder, "c/decay.c");
        var data = $"json.load(open('{Repository.PathOf("examples/c/decay.json")}'))";
        var digest = Python("-c", $"""
            import dovecote, json
            dovecote.pt('{library}', data={data}, rounds=4, variational='full', refine=False, out='run')
            dovecote.pt(lambda x: -x[0] ** 2, priors=['normal(0, 1)'], rounds=4, out='callbacks')
            print(dovecote.pt('{library}', data={data}, rounds=5, variational='full', refine=False).digest)
            """).Output.Trim();
        Outcome Command(params string[] words) => (Child.Dovecote(words) with { Folder = _folder.Path }).Run();

        Assert.Contains(digest, Command("--config", "run/run.toml", "--rounds", "5", "--json").Output);
        Assert.Contains(digest, Command("resume", "run", "--rounds", "5", "--json").Output);
        Assert.Contains("Resume it from that program", Command("resume", "callbacks").Error);
    }

    [Theory]
    [InlineData("finished/package-run", "run", "target_error=0.2", "target_ess=500", "search=64")]
    [InlineData("interrupted/package-run-check", "run", "target_error=0.2", "target_ess=100", "search=64")]
    [InlineData("finished/package-pt", "pt", "chains=4", "rounds=8")]
    [InlineData("interrupted/package-pt-sampling", "pt", "chains=4", "rounds=7")]
    public void A_folder_of_an_earlier_release_loads_and_goes_on(string folder, params string[] arguments)
    {
        const string Load = "import dovecote; r = dovecote.load('.'); " +
            "print(r.complete, len(r['a']) == r.summary['draws'] > 0, r.log_evidence, r.log_evidence_error)";
        var fixtures = Repository.PathOf("tests/fixtures/v2");
        new Child("cp", "-R", $"{fixtures}/{folder}/.", $"{fixtures}/models/.", _folder.Path).Succeed();
        Assert.StartsWith($"{folder.StartsWith("finished", StringComparison.Ordinal)} True", Python("-c", Load).Output);

        Python(["package.py", .. arguments]);

        var printed = Python("-c", Load).Output.Split(' ');
        Assert.Equal(["True", "True"], printed[..2]);
        Himmelblau.AssertEvidence(
            Math.Log(0.5 / Math.Sqrt(4.25) * 6 / 81) - (2 / 4.25), $"log Z = {printed[2]} +- {printed[3]}");
    }

    [Fact]
    public void A_native_model_runs_from_its_path()
    {
        var library = NativeBuild.Example(_folder, "c/coin.c");
        var printed = Python("-c", $"import dovecote; print(dovecote.nested('{library}', threads=2))").Output;

        Himmelblau.AssertEvidence(-11.87944, printed.Split(',')[0]);
    }

    [Fact]
    public void A_scipy_prior_reaches_far_up_its_tail_and_a_bare_density_has_no_marginal_likelihood()
    {
        var printed = Python("-c", """
            import dovecote, scipy.stats
            def bell(x): return -2 * (x[0] - 20) ** 2
            assert dovecote.importance(log_density=bell, ndim=1).log_marginal_likelihood is None
            print(repr(dovecote.importance(bell, priors=[scipy.stats.norm()])))
            """).Output;

        Himmelblau.AssertEvidence(Math.Log(0.5 / Math.Sqrt(1.25)) - (200 / 1.25), printed.Split(',')[0]);
        Assert.Contains("log marginal likelihood", printed);
    }

    [Fact]
    public void The_first_example_of_the_manual_runs()
    {
        var example = File.ReadAllText(Repository.PathOf("docs/python-package.md")).Split("```")[1]["python".Length..];
        var printed = Python("-c", example).Output.Split(' ');

        Himmelblau.AssertEvidence(
            Math.Log(0.5 / Math.Sqrt(100.25)) - (4.5 / 100.25), $"log Z = {printed[0]} +- {printed[1]}");
    }

    [Fact]
    public void The_worker_helper_needs_neither_numpy_nor_the_library()
    {
        var script = "import sys, dovecote.worker; print({'numpy', 'dovecote._library'} & set(sys.modules))";

        Assert.Equal("set()", Python("-c", script).Output.Trim());
    }

    private Outcome Python(params string[] arguments) => new Child(Repository.Python, ["-B", .. arguments])
    {
        Folder = _folder.Path,
        Variables = { ["PYTHONPATH"] = Repository.PathOf("bridges/python"), ["DOVECOTE_LIBRARY"] = release.Library },
    }.Succeed();
}
