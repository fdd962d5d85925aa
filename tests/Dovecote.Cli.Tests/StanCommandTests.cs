namespace Dovecote.Cli.Tests;

[Trait("Speed", "Slow")]
public sealed class StanCommandTests : IDisposable
{
    private static readonly string Bernoulli = Repository.PathOf("examples/stan/bernoulli.stan");
    private static readonly string BernoulliData = Repository.PathOf("examples/stan/bernoulli.json");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_program_once_compiled_runs_from_the_cache_under_any_name_and_as_a_library()
    {
        Command("compile", Bernoulli, "--out", "built/bernoulli_model.so").Succeed();
        File.Copy(Bernoulli, _folder["a copy.stan"]);

        var program = Command("pt", "a copy.stan", "--data", BernoulliData, "--out", "one", "--threads", "1").Succeed();
        Command("pt", "built/bernoulli_model.so", "--data", BernoulliData, "--out", "two", "--threads", "2").Succeed();

        Assert.DoesNotContain("Compiling", program.Output + program.Error);
        Assert.Equal(Rows("one"), Rows("two"));
        Assert.EndsWith("theta,next", Rows("one")[0]);
    }

    [Fact]
    public void Print_output_goes_to_standard_error()
    {
        _folder.Write("data.json", """{"behaviour": 9, "low": 0, "high": 1, "nested": 0, "simplexes": 0, "n": 0, "u": []}""");
        var program = Repository.PathOf("tests/Dovecote.Stan.Tests/Programs/switches.stan");

        var outcome =
            Command("mcmc", program, "--data", "data.json", "--warmup", "20", "--draws", "20", "--json").Succeed();

        Assert.Equal("mcmc", outcome.Json.GetProperty("method").GetString());
        Assert.Contains("printed by the model\nprinted by the model\n", outcome.Error);
    }

    [Fact]
    public void The_prior_is_given_by_assignment_or_by_file_and_the_run_resumes()
    {
        var schools = Repository.PathOf("examples/stan/eight_schools");
        string[] run = ["pt", $"{schools}.stan", "--data", $"{schools}.json", "--prior-data"];

        Command([.. run, "prior_only=1", "--rounds", "5", "--out", "one"]).Succeed();
        Command("resume", "one", "--rounds", "6").Succeed();
        Command([.. run, _folder.Write("prior.json", """{"prior_only": true}"""), "--rounds", "6", "--out", "two"]).Succeed();

        Assert.Equal(Rows("one"), Rows("two"));
    }

    [Fact]
    public void The_marginal_likelihood_leads_the_outputs_and_is_what_compare_uses()
    {
        var data = Repository.PathOf("examples/stan/eight_schools.json");
        var usual = Repository.PathOf("tests/Dovecote.Stan.Tests/Programs/schools.stan");
        var printed = Command("run", usual, "--data", data, "--out", "usual").Succeed().Output;
        Command("run", Path.ChangeExtension(data, "stan"), "--data", data, "--out", "truncated").Succeed();

        Assert.Matches(
            @"\n\nlog marginal likelihood +-31\.\d+ .*\nlog prior mass +-0\.693.*\nlog Z +-3[12]\.", printed);
        Assert.Matches(
            "id=\"verdict\".*\n<p class=\"evidence\">log marginal", File.ReadAllText(_folder["usual/report.html"]));
        var second = Command("compare", "usual", "truncated", "--json").Succeed().Json.GetProperty("models")[1];
        Assert.Equal(
            0, second.GetProperty("log_bayes_factor").GetDouble(),
            3 * second.GetProperty("log_bayes_factor_error").GetDouble());
        Assert.Matches(
            @"prior +line 15: theta ~ normal\(mu, tau\);\n +likelihood +line 16: y ~",
            Command("check", usual, "--data", data).Succeed().Output);
    }

    [Fact]
    public void Missing_data_exits_with_2_and_is_named()
    {
        var outcome = Command("nested", Bernoulli, "--data", _folder.Write("data.json", """{"N": 10}""")).Run();

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("'y' is missing", outcome.Error);
    }

    [Fact]
    public void Doctor_shows_Stan_Python_and_MPI() =>
        Assert.Matches(
            @"(?s)\nStan +Stan 2\.\d+.*compiler .*\nPython +Python 3.*\nMPI +\S*.*MPI",
            Command("doctor").Succeed().Output);

    [Fact]
    public void With_no_Stan_the_error_and_doctor_say_how_to_get_one()
    {
        string[] unset =
            ["DOVECOTE_STAN", "CMDSTAN", "BRIDGESTAN", "CONDA_PREFIX", "XDG_DATA_HOME", "R_LIBS", "R_LIBS_USER"];
        var bare = unset.ToDictionary(name => name, _ => (string?)null);
        bare["HOME"] = _folder.Path;

        var outcome = (Command("pt", Bernoulli) with { Variables = bare }).Run();

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("--install-stan", outcome.Error);
        Assert.Contains("set CMDSTAN", (Command("doctor") with { Variables = bare }).Succeed().Output);
    }

    private Child Command(params string[] arguments) =>
        Child.Dovecote(arguments) with { Folder = _folder.Path, Limit = TimeSpan.FromMinutes(20) };

    private string[] Rows(string run) =>
        [.. File.ReadLines(_folder[$"{run}/draws.csv"]).Where(line => !line.StartsWith('#'))];
}
