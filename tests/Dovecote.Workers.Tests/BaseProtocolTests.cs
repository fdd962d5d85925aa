using static Dovecote.Workers.Tests.Runs;

namespace Dovecote.Workers.Tests;

public sealed class BaseProtocolTests : IDisposable
{
    private const double CoinLogZ = -6.20456;

    private static readonly string Base = Fixture("base.py");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_worker_with_only_the_base_commands_runs_and_is_never_sent_another()
    {
        using var store = new InterruptingStore();

        var run = Tempering(
            StdioWorker.Start($"{Base} {{seed}} logs {_folder["log"]}{{replica}}"),
            Brief with { Rounds = 9, Store = store });

        AssertEvidence(CoinLogZ, run);
        Assert.Contains(run.Warnings, warning => warning.Contains("cannot save their state", StringComparison.Ordinal));
        var logs = Directory.GetFiles(_folder.Path).Select(File.ReadAllLines).ToList();
        Assert.Equal(3, logs.Count);
        Assert.All(logs, requests => Assert.Equal("call_sampler!(1.0)", requests[0]));
        Assert.All(
            logs.SelectMany(requests => requests),
            request => Assert.Matches(@"^(log_potential|call_sampler!)\(\d\.\d+(e-\d+)?\)$", request));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void The_r_example_gives_the_evidence() =>
        AssertEvidence(CoinLogZ, Tempering(StdioWorker.Start($"{RCoin} {{seed}}"), Brief with { Rounds = 9 }));

    [Fact]
    public void A_fortran_worker_gives_the_evidence() =>
        AssertEvidence(CoinLogZ, Tempering(StdioWorker.Start($"{FortranCoin} {{seed}}"), Brief with { Rounds = 9 }));

    [Theory]
    [InlineData("chatty")]
    [InlineData("no-newline")]
    [InlineData("floods")]
    public void Chatter_crlf_missing_newlines_and_a_flood_of_standard_error_change_nothing(string habit) =>
        Assert.Equal(
            Tempering(StdioWorker.Start($"{Base} {{seed}}")).Digest,
            Tempering(StdioWorker.Start($"{Base} {{seed}} {habit}")).Digest);

    [Fact]
    public void Each_rank_starts_only_its_own_replicas_and_each_has_its_own_63_bit_seed()
    {
        var digests = ThreadRanks.Run(2, ranks => Tempering(
            StdioWorker.Start(
                $"{Base} {{seed}} logs {_folder.Path}/{ranks.Rank}_{{replica}}_{{seed}}",
                new() { First = (5, ranks.Rank) }),
            Brief with { Seed = 5, Communicator = ranks }).Digest);

        var started =
            Directory.GetFiles(_folder.Path).Order().Select(path => Path.GetFileName(path).Split('_')).ToList();
        Assert.Equal(["0 0", "0 2", "1 1"], started.Select(parts => $"{parts[0]} {parts[1]}"));
        Assert.Equal(
            3,
            started.Select(parts => long.Parse(parts[2], null)).Where(seed => seed > uint.MaxValue).Distinct().Count());
        Assert.All(
            digests,
            digest =>
                Assert.Equal(Tempering(StdioWorker.Start($"{Base} {{seed}}"), Brief with { Seed = 5 }).Digest, digest));
    }

    [Fact]
    public void A_command_is_never_given_to_a_shell()
    {
        Tempering(
            StdioWorker.Start($"{Base} {{seed}} logs $(touch${{IFS}}a);b ; touch c", new() { Folder = _folder.Path }));

        Assert.Equal(["$(touch${IFS}a);b"], Directory.GetFiles(_folder.Path).Select(Path.GetFileName));
    }

    [Fact]
    public void A_worker_may_finish_its_own_output_when_the_run_ends()
    {
        Tempering(StdioWorker.Start($"{Base} {{seed}} tidies {_folder["done"]}"));

        Assert.True(File.Exists(_folder["done"]));
    }

    [Fact]
    public void A_command_without_a_seed_and_a_misspelt_capability_get_warnings()
    {
        var run = Tempering(StdioWorker.Start($$"""{{Base}} 1 announces '{"capabilities": ["liner"], "later": 1}'"""));

        AssertMentions(string.Join('\n', run.Warnings), "has no {seed}", "'liner'", "Did you mean 'linear'?");
    }

    [Fact]
    public void Nested_sampling_says_what_a_base_worker_lacks() => AssertMentions(
        Assert.Throws<InvalidInputException>(() => Nested(StdioWorker.Start($"{Base} {{seed}}"), new())).Message,
        "above a threshold");

    [Theory]
    [InlineData("no-such-program {seed}", "Cannot start the worker 'no-such-program'")]
    [InlineData("/etc/passwd", "Permission denied")]
    [InlineData("  ", "empty")]
    [InlineData("worker 'open", "unclosed '")]
    public void A_command_that_cannot_start_is_bad_input(string command, string cause) =>
        AssertMentions(Assert.Throws<InvalidInputException>(() => StdioWorker.Start(command)).Message, cause);

    [Fact]
    public void Data_that_cannot_reach_the_worker_is_refused() => AssertMentions(
        Assert.Throws<InvalidInputException>(() => StdioWorker.Start(Base, new() { Data = "{}" })).Message, "{data}");
}
