using static Dovecote.Testing.WorkerPrograms;

namespace Dovecote.Cli.Tests;

[Trait("Speed", "Slow")]
public sealed class WorkerCommandTests : IDisposable
{
    private static readonly string Base = $"{Fixture("base.py")} {{seed}}";

    private readonly TempFolder _folder = new();

    /// <summary>In the command line of the workers and of whatever they start.</summary>
    private readonly string _mark = Guid.NewGuid().ToString();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Draws_are_identical_across_threads_and_transports()
    {
        string[][] ways =
        [
            ["--worker", $"{ChangePoint} {{seed}}", "--threads", "1"],
            ["--worker", $"{ChangePoint} {{seed}}"],
            ["--grpc-server", $"{ChangePoint} --grpc {{address}}", "--processes", "2"],
        ];

        var draws = ways.Select((way, i) =>
        {
            Child.Dovecote(["pt", .. way, "--chains", "4", "--rounds", "5", "--out", _folder[$"{i}"]]).Succeed();
            return Rows($"{i}");
        }).ToList();

        Assert.EndsWith("year,early,late", draws[0][0], StringComparison.Ordinal);
        Assert.All(draws, rows => Assert.Equal(draws[0], rows));
    }

    [Fact]
    public void All_workers_proceed_at_once_by_default_even_if_they_outnumber_the_cores()
    {
        var together = Environment.ProcessorCount + 1;
        var meeting = Directory.CreateDirectory(_folder["meeting"]);

        Child.Dovecote(
            "pt", "--worker", $"{Fixture("helped.py")} meeting {{seed}} {meeting} {together}",
            "--chains", $"{together + 1}", "--rounds", "1", "--timeout", "120", "--out", _folder["run"]).Succeed();

        Assert.True(meeting.GetFiles().Length >= together);
    }

    [Theory]
    [InlineData("exits", "600", "exited with code 7")]
    [InlineData("says response(banana)", "600", "'banana' is not a number")]
    [InlineData("hangs", "0.5", "flush standard output")]
    public void A_fault_gives_exit_code_3(string habit, string timeout, string cause)
    {
        var run = Child.Dovecote(
            "pt", "--worker", $"{Base} {habit} {_mark}", "--chains", "2", "--timeout", timeout, "--out",
            _folder["run"]);

        var outcome = (run with { Variables = new() { ["PYTHONUNBUFFERED"] = null } }).Run();

        Assert.Equal(3, outcome.ExitCode);
        Assert.All(
            ["Replica ", cause, "last request"],
            part => Assert.Contains(part, outcome.Error, StringComparison.Ordinal));
        Assert.Empty(Running(_mark));
    }

    [Fact]
    public void Children_that_are_started_as_on_macOS_give_the_same_bits_and_the_same_faults()
    {
        Outcome Run(string? portable, params string[] arguments) =>
            (Child.Dovecote(["pt", .. arguments, "--chains", "3", "--rounds", "4", "--json"]) with
            {
                Folder = _folder.Path,
                Variables = new() { ["DOVECOTE_PORTABLE_PROCESSES"] = portable },
            }).Run();

        string[] python =
            [Repository.PathOf("examples/python/coin.py"), "--processes", "2", "--no-refine", "--search", "0"];
        foreach (var model in (string[][])[["--worker", $"{Base} chatty"],
            ["--grpc-server", $"{ChangePoint} --grpc {{address}}"], python])
        {
            Assert.Equal(
                $"{Run(null, model).Json.GetProperty("digest")}", $"{Run("1", model).Json.GetProperty("digest")}");
        }

        Assert.Contains("exited with code 7", Run("1", "--worker", $"{Base} exits {_mark}").Error);
        Assert.Contains("no response", Run("1", "--worker", $"{Base} hangs {_mark}", "--timeout", "1").Error);
        Assert.Empty(Running(_mark));
    }

    [Fact]
    public void Ctrl_c_at_the_terminal_lets_the_workers_save_and_the_run_resumes_from_anywhere()
    {
        string[] pt = ["pt", "--worker", $"{Potts} {{seed}} 3 {_mark}", "--chains", "3", "--threads", "1", "--out"];

        // setsid gives the command a process group of its own, which can be signalled as a terminal would.
        var run = new Child("setsid", [Repository.Command, .. pt, _folder["stopped"], "--rounds", "30"]);
        using var process = run.Start();
        Assert.True(Eventually(() => File.Exists(Path.Combine(_folder["stopped"], Runs.RunFiles.Checkpoint))));
        Signal("INT", $"-{process.Id}");
        var outcome = run.Finish(process);

        Assert.Equal(130, outcome.ExitCode);
        Assert.Empty(Running(_mark));
        var rounds = $"{outcome.Output.Split('\n').Count(line => line.TrimStart() is [>= '1' and <= '9', ..]) + 1}";
        (Child.Dovecote("resume", _folder["stopped"], "--rounds", rounds) with { Folder = "/" }).Succeed();
        Child.Dovecote([.. pt, _folder["whole"], "--rounds", rounds]).Succeed();
        Assert.Equal(Rows("whole"), Rows("stopped"));
    }

    [Theory]
    [InlineData("hangs", 4)]
    [InlineData("stubborn", 5)]
    public void No_worker_outlives_a_killed_run_even_one_that_is_stuck_or_has_left_its_group(
        string habit, int processes)
    {
        using var process = Child.Dovecote(
            "pt", "--worker", $"{Base} {habit} {_mark}", "--chains", "2", "--rounds", "30", "--out", _folder["run"])
                .Start();
        var started = Eventually(() => Running(_mark).Length >= processes);

        process.Kill();

        Assert.True(started);
        Assert.True(Eventually(() => Running(_mark).Length == 0));
    }

    [Fact]
    public void A_changed_script_is_refused_on_resume()
    {
        var script = _folder.Write("worker.sh", $"exec {Potts} \"$1\"\n");
        (Child.Dovecote("pt", "--worker", "sh worker.sh {seed}", "--chains", "2", "--rounds", "2", "--out", "run")
            with
        { Folder = _folder.Path }).Succeed();
        Child.Dovecote("resume", _folder["run"], "--rounds", "3").Succeed();
        File.AppendAllText(script, "# changed\n");

        var outcome = Child.Dovecote("resume", _folder["run"], "--rounds", "4").Run();

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("worker.sh", outcome.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--chains", "5000", "at most 4096")]
    [InlineData("--grpc-server", "server {address}", "only one of")]
    [InlineData("--tls-ca", "authority.pem", "https://")]
    public void Options_that_cannot_work_give_exit_code_2(string option, string value, string cause)
    {
        var outcome = Child.Dovecote("pt", "--worker", Base, option, value, "--out", _folder["run"]).Run();

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Check_fails_a_wrong_acceptance_ratio_with_exit_code_3()
    {
        var outcome = Child.Dovecote("check", "--worker", $"{Base} wrong-ratio", "--json").Run();

        Assert.Equal(3, outcome.ExitCode);
        var failed = outcome.Json.GetProperty("checks").EnumerateArray()
            .Single(check => check.GetProperty("verdict").GetString() != "pass");
        Assert.Equal("kernel", failed.GetProperty("name").GetString());
        Assert.Contains("acceptance ratio", failed.GetProperty("detail").GetString(), StringComparison.Ordinal);
    }

    [Fact]
    public void Check_passes_a_model_file()
    {
        var output = Child.Dovecote("check", NativeBuild.Example(_folder, "c/coin.c")).Succeed().Output;

        Assert.All(output.TrimEnd().Split('\n'), line => Assert.StartsWith("pass  ", line, StringComparison.Ordinal));
        Assert.Contains("for a value", output, StringComparison.Ordinal);
    }

    private static void Signal(string signal, string target) =>
        new Child("sh", "-c", $"kill -s {signal} -- {target}").Succeed();

    private string[] Rows(string run) =>
        [.. File.ReadLines(Path.Combine(_folder[run], "draws.csv")).Where(line => !line.StartsWith('#'))];
}
