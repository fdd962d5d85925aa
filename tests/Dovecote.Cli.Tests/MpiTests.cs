namespace Dovecote.Cli.Tests;

[Trait("Speed", "Slow")]
public sealed class MpiTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private int _runs;

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("pt --rounds 7")]
    [InlineData("pt --rounds 7 --variational")]
    [InlineData("nested --live 100")]
    [InlineData("importance")]
    [InlineData("smc --particles 256 --search 100")]
    [InlineData("run --search 100")]
    [InlineData("mcmc --chains 3 --warmup 100 --draws 200")]
    public void Every_method_gives_the_same_bits_on_any_ranks_and_threads(string method)
    {
        string[] command = [.. method.Split(' '), NativeBuild.Example(_folder, "c/coin.c")];
        var serial = Output(command, child => child);

        foreach (var (ranks, threads) in from ranks in Enumerable.Range(1, 4)
                                         from threads
            in Enumerable.Range(1, 2)
                                         select (ranks, threads))
        {
            Assert.Equal(
                serial, Output([.. command, "--mpi", "--threads", $"{threads}"], child => child.UnderOpenMpi(ranks)));
        }

        Assert.Equal(serial, Output([.. command, "--mpi"], child => child.UnderMpich(2)));
    }

    [Theory]
    [InlineData("python")]
    [InlineData("stan")]
    [InlineData("worker")]
    public void Every_adapter_gives_the_same_bits_on_three_ranks(string adapter)
    {
        string[] model = adapter switch
        {
            "python" => ["examples/python/coin.py"],
            "stan" => ["examples/stan/bernoulli.stan", "--data", "examples/stan/bernoulli.json"],
            _ => ["--worker", $"{WorkerPrograms.Potts} {{seed}} 3"],
        };

        Assert.All(
            [
                "pt --rounds 6 --chains 5", "nested --live 50", "mcmc --chains 2 --warmup 50 --draws 50",
                "smc --particles 128 --target-error 0.2 --target-ess 100 --search 20",
            ],
            method => Assert.Equal(
                Output([.. method.Split(' '), .. model], child => child),
                Output([.. method.Split(' '), .. model, "--mpi", "--threads", "2"], child => child.UnderOpenMpi(3))));
    }

    [Fact]
    public void A_thousand_chains_run_on_four_ranks()
    {
        string[] command = ["pt", NativeBuild.Example(_folder, "c/coin.c"), "--chains", "1000", "--rounds", "6"];

        Assert.Equal(Output(command, child => child), Output([.. command, "--mpi"], child => child.UnderOpenMpi(4)));
    }

    [Fact]
    public void A_run_is_extended_on_another_number_of_ranks()
    {
        var coin = NativeBuild.Example(_folder, "c/coin.c");
        Child.Dovecote("pt", coin, "--rounds", "5", "--mpi", "--out", _folder["extended"]).UnderOpenMpi(3).Succeed();

        var printed =
            Child.Dovecote("resume", _folder["extended"], "--rounds", "7", "--mpi").UnderMpich(2).Succeed().Output;

        Assert.Equal(
            Output(["pt", coin, "--rounds", "7"], child => child).Draws,
            File.ReadAllText(_folder["extended/draws.csv"]));
        Assert.Single(printed.Split('\n'), line => line.Contains("evaluations") && !line.Contains("round"));
    }

    [Fact]
    public void A_failure_on_one_rank_ends_all_and_is_printed_once()
    {
        var model = NativeBuild.FromC(_folder, "flaky", """
            #include <stdlib.h>
            static int calls;
            int dovecote_dimension(void *model) { return 1; }
            int dovecote_log_likelihood(void *model, const double *x, double *out) {
                *out = atoi(getenv("OMPI_COMM_WORLD_RANK")) == 2 && ++calls > 300 ? NAN : -x[0];
                return 0;
            }
            """);

        var ranks = Child.Dovecote("pt", model, "--mpi", "--out", _folder["run"]).UnderOpenMpi(3);

        var outcome = (ranks with { Limit = TimeSpan.FromSeconds(30) }).Run();

        Assert.Equal(3, outcome.ExitCode);
        Assert.Single(outcome.Error.Split('\n'), line => line.Contains("Rank 2: The model returned NaN at x.1 ="));
    }

    [Fact]
    public void Ranks_that_would_not_share_one_run_are_refused_before_any_folder_is_made()
    {
        var command = Child.Dovecote("pt", NativeBuild.Example(_folder, "c/coin.c"), "--out", _folder["run"]);
        var mismatched = command with
        {
            Arguments = [.. command.Arguments, "--mpi"],
            Variables = new() { ["DOVECOTE_MPI_LIBRARY"] = "libmpich.so.12", ["UCX_TLS"] = "self,sm" },
        };

        Outcome withoutFlag = command.UnderOpenMpi(2).Run(), otherLibrary = mismatched.UnderOpenMpi(2).Run();

        Assert.Equal((2, 2), (withoutFlag.ExitCode, otherLibrary.ExitCode));
        Assert.Contains("Add --mpi", withoutFlag.Error);
        Assert.Contains("The launcher started 2 ranks, but libmpich.so.12 sees 1", otherLibrary.Error);
        Assert.False(Directory.Exists(_folder["run"]));
    }

    private (string LogZ, string Draws) Output(string[] command, Func<Child, Child> launch)
    {
        var run = _folder[$"run{++_runs}"];
        var summary = launch(Child.Dovecote([.. command, "--json", "--out", run])).Succeed().Json;
        return (summary.GetProperty("log_evidence").GetRawText(), File.ReadAllText(Path.Combine(run, "draws.csv")));
    }
}
