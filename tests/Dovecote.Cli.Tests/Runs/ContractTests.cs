using System.Globalization;
using System.Text.Json;

namespace Dovecote.Cli.Tests;

public sealed class ContractTests : CommandTest
{
    [Theory]
    [InlineData("pt", "global_barrier restarts swap_acceptance", "")]
    [InlineData("nested", "insertion_p_value", "run_dead-birth.txt run.paramnames")]
    [InlineData("mcmc", "divergences", "")]
    [InlineData("smc", "particles replicates reference modes", "")]
    public void Each_method_prints_its_summary_alone_and_fills_its_folder(string method, string fields, string files)
    {
        var outcome =
            (Sample(method, "run", "--json") with { Variables = new() { ["RIDGE_CHATTER"] = "1" } }).Succeed();

        Assert.Equal(File.ReadAllText(Temp["run/summary.json"]), outcome.Output);
        Assert.Contains("chatter", outcome.Error);
        var summary = outcome.Json;
        Assert.Equal(
            (1, method), (summary.GetProperty("format_version").GetInt32(), summary.GetProperty("method").GetString()));
        Assert.All($"evaluations seconds warnings digest {fields}".Split(' '), field => summary.GetProperty(field));
        Assert.All(
            $"draws.csv run.toml checkpoint.bin posterior.nc report.html {files}".Trim().Split(' '),
            file => Assert.True(File.Exists(Temp[$"run/{file}"]), file));
        var x = summary.GetProperty("parameters").GetProperty("x.1");
        var error = x.GetProperty("sd").GetDouble() / Math.Sqrt(x.GetProperty("ess").GetDouble());
        Assert.Equal(0.5, x.GetProperty("mean").GetDouble(), 5 * error);
        Assert.Equal(0.5, x.GetProperty("quantiles").GetProperty("0.5").GetDouble(), 7 * error);
        if (method == "mcmc")
        {
            Assert.Equal(JsonValueKind.Null, summary.GetProperty("log_evidence").ValueKind);
        }
        else
        {
            AssertEstimates(Ridge.LogZ, summary, "log_evidence");
        }
    }

    [Fact]
    public void A_log_gets_a_plain_row_for_each_round_and_a_closing_summary()
    {
        var outcome = Sample("pt", "run").Succeed();

        Assert.Matches(
            @"^round .*barrier.*\n( +\d+ +\d+ +6 .*\n){8}\nparameter .*\nx\.1 .*\nx\.2 .*\n\nlog marginal likelihood ",
            outcome.Output);
        Assert.DoesNotMatch("[\e\r]", outcome.Output + outcome.Error);
    }

    [Fact]
    public void A_terminal_gets_progress_in_place_but_one_that_a_launcher_logs_gets_plain_lines()
    {
        string InTerminal(string redirection) =>
            new Child(
                "script", "-qec", $"\"$DOVECOTE\" pt \"$MODEL\" --rounds 3 --no-refine {redirection}", "/dev/null")
            {
                Folder = Temp.Path,
                Variables = { ["DOVECOTE"] = Repository.Command, ["MODEL"] = Ridge.Library, ["TERM"] = "xterm" },
            }.Succeed().Output;

        Assert.Matches(@"\r\e\[K.*\d+% round \d", InTerminal(""));
        Assert.Matches(@"^round [^\e]*\z", InTerminal("2>errors"));
    }

    [Fact]
    public void Quiet_prints_only_warnings()
    {
        var outcome = Sample("pt", "run", "--quiet", "--rounds", "2").Succeed();

        Assert.Empty(outcome.Output);
        Assert.NotEmpty(outcome.Error);
        Assert.Equal(
            Summary("run").GetProperty("warnings").EnumerateArray().Select(warning => $"warning: {warning}"),
            outcome.Error.TrimEnd().Split('\n'));
    }

    [Fact]
    public void Names_stay_text_in_the_terminal()
    {
        Temp.Write("model.py", Ridge.Python + "names = ['\\x1b[2Jgone', '[red]x[/]']");

        var outcome = Command("pt", "model.py", "--rounds", "3", "--no-refine").Succeed();

        Assert.Contains("\\u001b[2Jgone", outcome.Output);
        Assert.Contains("[red]x[/]", outcome.Output);
        Assert.DoesNotContain('\e', outcome.Output + outcome.Error);
    }

    [Fact]
    public void Without_out_each_run_gets_a_new_folder_linked_as_latest()
    {
        Command("pt", Ridge.Library, "--rounds", "2", "--no-refine").Succeed();
        Command("pt", Ridge.Library, "--rounds", "2", "--no-refine", "--seed", "2").Succeed();

        Assert.Equal(2, Summary("results/latest").GetProperty("seed").GetInt32());
        Assert.Equal(3, Directory.GetDirectories(Temp["results"]).Length);
        AssertRefused(Sample("pt", "results/latest").Run(), "never overwritten");
    }

    [Fact]
    public void Workers_that_would_stand_idle_are_pointed_out() => Assert.Contains(
        "can keep only 3 busy. Raise --chains",
        Command("pt", Ridge.Library, "--chains", "3", "--rounds", "3", "--threads", "4").Succeed().Error);

    [Theory]
    [InlineData("pt", "Name a model")]
    [InlineData("nestd", "Did you mean 'nested'?")]
    [InlineData("pt --chians 4 coin.py", "Did you mean '--chains'?")]
    [InlineData("pt coin.py --live 4", "no option '--live'")]
    [InlineData("pt coins.py", "Did you mean 'coin.py'?")]
    [InlineData("pt notes.txt", "not a kind of model")]
    [InlineData("pt coin.py --worker java", "not both")]
    [InlineData("pt coin.py --chains 1", "--chains must be auto or a whole number from 2")]
    [InlineData("pt coin.py --rounds 99", "--rounds must be a whole number from 1 to 40, but is '99'")]
    [InlineData("pt coin.py --explorer slise", "Did you mean 'slice'?")]
    [InlineData("pt coin.py --betas 0.5,1 --chains 3", "contradicts")]
    [InlineData("pt coin.py --seed", "--seed")]
    [InlineData("pt coin.py --data missing.json", "missing.json")]
    [InlineData("pt coin.py --out notes.txt", "is a file")]
    [InlineData("pt coin.py --out notes.txt/run", "cannot be written")]
    [InlineData("nested coin.py --precision 0,01", "decimal point")]
    [InlineData("smc coin.py --particles 3", "--particles must be a whole number from")]
    [InlineData("mcmc coin.py --on-nan skip", "one of fail, reject")]
    [InlineData("pt coin.py --out --json", "--out needs a value")]
    [InlineData("pt coin.py --variational mixture", "--variational takes no value")]
    [InlineData("resume . --chains 4", "--chains cannot change")]
    [InlineData("resume nowhere", "no run folder")]
    [InlineData("resume .", "not a run folder")]
    [InlineData("compare .", "at least two")]
    public void Bad_usage_exits_with_2_names_the_cause_and_leaves_nothing(string line, string cause)
    {
        Temp.Write("coin.py", Ridge.Python);
        Temp.Write("notes.txt", "");

        AssertRefused(Command(line.Split(' ')).Run(), cause);

        Assert.Equal(2, Directory.GetFileSystemEntries(Temp.Path).Length);
    }

    [Fact]
    public void A_model_that_fails_at_once_exits_with_3_and_does_not_block_a_retry()
    {
        var failed = (Sample("pt", "run", "--json") with { Variables = new() { ["RIDGE_FAIL"] = "1" } }).Run();

        Assert.Equal((3, ""), (failed.ExitCode, failed.Output));
        Assert.Contains("x.1 = ", failed.Error);
        Sample("pt", "run", "--rounds", "2").Succeed();
    }

    [Fact]
    public void The_dead_birth_file_gives_the_samplers_own_evidence()
    {
        Sample("nested", "run", "--no-refine").Succeed();
        var points = File.ReadLines(Temp["run/run_dead-birth.txt"])
            .Select(line => Array.ConvertAll(line.Split(' '), cell => double.Parse(cell, CultureInfo.InvariantCulture)))
            .Select(row => (Death: row[2], Birth: row[3])).OrderBy(point => point.Death).ToList();

        // As anesthetic does: count the points alive at each death, and shrink the volume by n / (n + 1).
        List<double> volumes = [1];
        foreach (var (death, _) in points)
        {
            var alive = points.Count(point => point.Birth < death && death <= point.Death);
            volumes.Add(volumes[^1] * alive / (alive + 1));
        }

        volumes.Add(0);
        var evidence = points.Select((point, i) => Math.Exp(point.Death) * (volumes[i] - volumes[i + 2]) / 2).Sum();

        Assert.Equal(Summary("run").GetProperty("log_evidence").GetDouble(), Math.Log(evidence), 1e-9);
        Assert.Equal(["x.1", "x.2"], File.ReadLines(Temp["run/run.paramnames"]).Select(line => line.Split(' ')[0]));
    }
}
