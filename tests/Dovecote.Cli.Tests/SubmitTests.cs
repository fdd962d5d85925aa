using System.Text.RegularExpressions;

namespace Dovecote.Cli.Tests;

public sealed class SubmitTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_real_Slurm_runs_a_job_on_two_ranks_and_a_cancelled_job_leaves_a_checkpoint()
    {
        var coin = NativeBuild.Example(_folder, "c/coin.c");
        using var slurm = new LocalSlurm();
        string Submit(params string[] arguments) =>
            (Child.Dovecote(["submit", .. arguments]) with { Folder = _folder.Path, Variables = slurm.Variables })
                .Succeed().Output;
        static string Job(string reply) => Regex.Match(reply, @"job (\d+)").Groups[1].Value;

        var shared = Job(
            Submit(
                "--ranks",
                "2",
                "--time",
                "5m",
                "--memory",
                "1G",
                "--",
                "pt",
                coin,
                "--rounds",
                "6",
                "--out",
                "it's here"));
        LocalSlurm.Await(() => Regex.IsMatch(Submit("--status", shared), "COMPLETED|FAILED"));
        Child.Dovecote("pt", coin, "--rounds", "6", "--out", _folder["serial"]).Succeed();
        Assert.Contains("log Z", File.ReadAllText(_folder[$"dovecote-{shared}.log"]));
        Assert.Equal(File.ReadAllText(_folder["serial/draws.csv"]), File.ReadAllText(_folder["it's here/draws.csv"]));

        var endless = Job(Submit("--memory", "1G", "--", "pt", coin, "--rounds", "30", "--out", "endless"));
        LocalSlurm.Await(() => File.Exists(_folder[$"endless/{Runs.RunFiles.Checkpoint}"]));
        Submit("--cancel", endless);
        LocalSlurm.Await(() => Submit("--status", endless).Contains("CANCELLED"));
        Assert.Contains("dovecote resume", File.ReadAllText(_folder[$"dovecote-{endless}.log"]));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_real_Slurm_gives_threads_to_srun_and_an_interactive_shell_is_one_process()
    {
        string[] run = [Repository.Command, "pt", NativeBuild.Example(_folder, "c/coin.c"), "--rounds", "4"];
        using var slurm = new LocalSlurm();
        Child In(params string[] words) =>
            new(words[0], words[1..]) { Folder = _folder.Path, Variables = slurm.Variables };

        // srun --pty needs a terminal, which script gives it.
        _folder.Write("typed.sh", $"""
            [ "$SLURM_PROCID" = 0 ] || exit 0
            '{string.Join("' '", run)}' --out plain; echo "plain $?"
            srun --overlap -n 2 '{string.Join("' '", run)}' --out twice; echo "twice $?"
            """);
        var typed = In("script", "-qec", "srun -n 2 --mem 500M --pty bash typed.sh", "/dev/null").Succeed().Output;
        Assert.Matches(@"plain 0(?s:.*)Add --mpi(?s:.*)twice 2", typed);

        _folder.Write("launch.sh", "srun printenv SLURM_CPUS_PER_TASK >cpus\n");
        In([run[0], "submit", "--threads", "2", "--memory", "1G", "--launcher", "bash launch.sh", "--", .. run[1..]])
            .Succeed();
        LocalSlurm.Await(() => File.Exists(_folder["cpus"]) && File.ReadAllText(_folder["cpus"]) == "2\n");

        // This cluster keeps no accounts, so sacct refuses too.
        _folder.Write("dovecote-4711.log", "log Z  -11.88\n");
        Assert.Matches(@"no longer known(?s:.*)log Z", In(run[0], "submit", "--status", "4711").Succeed().Output);
        Assert.Contains("Job 4712 is not known", In(run[0], "submit", "--status", "4712").Run().Error);
    }

    [Fact]
    public void A_PBS_without_history_is_asked_for_the_queue()
    {
        _folder.Write("qstat", "#!/bin/sh\n[ \"$1\" = -x ] && exit 2\necho \"$1 R\"\n");
        new Child("chmod", "+x", _folder["qstat"]).Succeed();
        var status = Child.Dovecote("submit", "--scheduler", "pbs", "--status", "7.server");
        Assert.Equal("7.server R\n", (status with { Variables = new() { ["PATH"] = _folder.Path } }).Succeed().Output);
    }

    [Fact]
    public void A_dry_run_prints_the_script()
    {
        var script = Child.Dovecote(
            "submit",
            "--scheduler",
            "pbs",
            "--ranks",
            "4",
            "--threads",
            "2",
            "--dry-run",
            "--",
            "nested",
            "my model.py",
            "--live",
            "900").Succeed().Output;

        Assert.Contains("#PBS -l select=4:ncpus=2", script);
        Assert.EndsWith(" nested 'my model.py' --live 900 --threads 2 --mpi\n", script);
    }

    [Theory]
    [InlineData("--scheduler lsf --dry-run -- pt m.py --ronds 3", "command is wrong")]
    [InlineData("--scheduler lsf --dry-run -- smc m.py --live 3", "See 'dovecote smc --help'")]
    [InlineData("--scheduler lsf --dry-run -- pt m.py --threads 3", "before the --")]
    [InlineData("--scheduler lsf --dry-run --time soon -- pt m.py", "90m")]
    [InlineData("--scheduler lsf -- pt m.py", "bsub could not be started")]
    [InlineData("--ranks 2", "a command after --")]
    public void A_mistake_is_named_before_anything_is_queued(string arguments, string cause)
    {
        var outcome = Child.Dovecote(["submit", .. arguments.Split(' ')]).Run();

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Error);
    }
}
