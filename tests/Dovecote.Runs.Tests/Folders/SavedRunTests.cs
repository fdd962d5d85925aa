namespace Dovecote.Runs.Tests;

public sealed class SavedRunTests : IDisposable
{
    private readonly TempFolder _temp = new();

    public void Dispose() => _temp.Dispose();

    [Fact]
    public void A_tempering_run_reads_back_as_it_was_returned()
    {
        using var folder = RunFolder.Create(_temp["run"]);
        var result = ParallelTempering.Run(
            SmallRuns.Gaussian(), new() { Rounds = 7, Seed = 5, KeepAllChains = true, Store = folder });

        var saved = SavedRun.Open(_temp["run"]);

        Assert.Equal(("pt", true, 5L, result.Digest), (saved.Method, saved.IsComplete, saved.Seed, saved.Digest));
        Assert.Equal((result.Evidence, result.SamplerEvidence), (saved.Evidence, saved.SamplerEvidence));
        Assert.Equal(result.Warnings, saved.Warnings);
        Assert.Equivalent(result.Parameters["b"], saved.Parameters["b"]);
        Assert.Equal(result.GlobalBarrier, saved.Summary.GetProperty("global_barrier").GetDouble());
        Assert.Equal(7, saved.Summary.GetProperty("rounds").GetArrayLength());
        AssertSame(result.Draws, saved.Draws);
        AssertSame(result.PriorDraws!, saved.PriorDraws!);
        AssertSame(result.AllChains!, saved.AllChains!);
    }

    [Fact]
    public void A_nested_run_keeps_its_weighted_points()
    {
        using var folder = RunFolder.Create(_temp["run"]);
        var result =
            NestedSampling.Run(SmallRuns.Gaussian(), new() { LivePoints = 50, Refine = false, Store = folder });

        var saved = SavedRun.Open(_temp["run"]);

        AssertSame(result.DeadPoints, saved.DeadPoints!);
        Assert.Equal(result.InsertionPValue, saved.Summary.GetProperty("insertion_p_value").GetDouble());
        Assert.Null(saved.AllChains);
    }

    [Fact]
    public void An_mcmc_run_has_chains_and_no_evidence()
    {
        using var folder = RunFolder.Create(_temp["run"]);
        var result = Mcmc.Run(SmallRuns.Gaussian(), new() { Chains = 3, Warmup = 20, Draws = 30, Store = folder });

        var saved = SavedRun.Open(_temp["run"]);

        Assert.Null(saved.Evidence);
        AssertSame(result.Draws, saved.Draws);
    }

    [Fact]
    public void An_interrupted_run_gives_its_snapshot_which_stays_the_same_when_it_goes_on()
    {
        using var folder = RunFolder.Create(_temp["run"]);
        using var stop = new CancellationTokenSource();
        Assert.Throws<OperationCanceledException>(() => ParallelTempering.Run(SmallRuns.Gaussian(), new()
        {
            Chains = 4,
            Store = folder,
            Cancellation = stop.Token,
            Progress = progress => (progress.Round?.Number == 4 ? stop : null)?.Cancel(),
        }));
        var saved = SavedRun.Open(_temp["run"]);
        var before = saved.Draws["a"];

        SmallRuns.Temper(folder, rounds: 6);

        Assert.False(saved.IsComplete);
        Assert.Equal(16, before.Length);
        Assert.Equal(before, saved.Draws["a"]);
        Assert.Equal(64, SavedRun.Open(_temp["run"]).Draws.Count);
    }

    [Theory]
    [InlineData("summary.json", "{\"format_version\": 1}", "damaged")]
    [InlineData("summary.json", "[1, 2", "damaged")]
    [InlineData("summary.json", "{\"format_version\": 7}", "format version 7")]
    [InlineData("tables/posterior.draws", "\u0001\0\0\0abcdefghijklmnopqrstuvwxyz", "damaged")]
    [InlineData("tables/posterior.draws", "", "damaged")]
    public void A_damaged_file_is_named(string name, string text, string cause)
    {
        SmallRuns.Create(_temp.Path, rounds: 2);
        _temp.Write(name, text);

        var error = Assert.Throws<InvalidInputException>(() => SavedRun.Open(_temp.Path).Draws);

        Assert.Contains(name, error.Message);
        Assert.Contains(cause, error.Message);
    }

    private static void AssertSame(Draws expected, Draws actual)
    {
        Assert.Equal((expected.Count, expected.Chains), (actual.Count, actual.Chains));
        Assert.Equal(expected.Names, actual.Names);
        Assert.Equal(expected.Statistics, actual.Statistics);
        Assert.Equal(
            expected.WholeRows().Select(row => row.ToArray()), actual.WholeRows().Select(row => row.ToArray()));
    }
}
