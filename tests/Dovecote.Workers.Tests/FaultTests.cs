using static Dovecote.Workers.Tests.Runs;

namespace Dovecote.Workers.Tests;

public sealed class FaultTests : IDisposable
{
    private static readonly string Base = $"{Fixture("base.py")} {{seed}}";

    /// <summary>In the command line of the workers and of whatever they start.</summary>
    private readonly string _mark = Guid.NewGuid().ToString();

    public void Dispose() => Assert.True(Eventually(() => Running(_mark).Length == 0), "A process outlived its run.");

    [Theory]
    [InlineData("exits", "exited with code 7")]
    [InlineData("leaves-child", "exited with code 7")]
    [InlineData("crashes", "killed by signal 9")]
    [InlineData("endless-line", "limit of 64 MiB")]
    public void A_worker_that_fails_is_named_with_its_last_request_and_the_end_of_its_standard_error(
        string habit, string cause)
    {
        var message = FailureOf(() => StdioWorker.Start($"{Base} {habit} {_mark}"));

        AssertMentions(message, "Replica ", cause, "last request: log_potential(", "first words\n    last ?[2J words");
        Assert.InRange(message.Length, 0, 6000);
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("hangs")]
    [InlineData("chatters-for-ever")]
    public void Silence_ends_at_the_timeout_and_points_to_flushing(string habit) => AssertMentions(
        FailureOf(() => StdioWorker.Start(
            $"env -u PYTHONUNBUFFERED {Base} {habit} {_mark}", new() { Timeout = TimeSpan.FromSeconds(2) })),
        "Replica ", "no response within 2 s", "flush standard output", "last request: ");

    [Theory]
    [InlineData("response(banana)", "'banana' is not a number")]
    [InlineData("response()", "0 numbers instead of 1")]
    [InlineData("response(-1,5)", "decimal commas")]
    [InlineData("response(*****)", "Fortran prints stars")]
    [InlineData("response(1.5", "did not close its bracket")]
    [InlineData("response(-1) response(-1)", "two responses")]
    [InlineData("dovecote_worker({})", "after its first response")]
    [InlineData("dovecote_error(out of (good) ideas)", "reported an error: out of (good) ideas")]
    public void Nonsense_is_a_failure_that_says_what_is_wrong(string line, string cause) =>
        AssertMentions(
            FailureOf(() => StdioWorker.Start($"{Base} says '{line}' {_mark}")),
            "Replica ",
            cause,
            "last request: ",
            "last ?[2J words");

    [Theory]
    [InlineData("nan", "NaN")]
    [InlineData("inf", "Infinity")]
    public void A_log_density_that_is_not_a_value_or_a_rejection_is_a_failure(string value, string shown) =>
        AssertMentions(FailureOf(() => StdioWorker.Start($"{Base} says response({value}) {_mark}")), "Replica ", shown);

    [Theory]
    [InlineData("draw, save", "cannot be read")]
    [InlineData("""{"names": "x"}""", "'names' must be a list of strings")]
    [InlineData("""{"protocol": 2}""", "protocol 2")]
    [InlineData("""{"capabilities": ["draw"]}""", "names go together")]
    [InlineData("""{"capabilities": ["threshold"]}""", "needs 'save' and 'linear'")]
    [InlineData("""{"capabilities": ["linear"]}""", "0 numbers instead of 2")]
    [InlineData("""{"capabilities": ["log_density"]}""", "positive dimension")]
    [InlineData("""{"capabilities": ["log_likelihood"], "dimension": 1}""", "needs either priors")]
    [InlineData("""{"capabilities": ["draw"], "names": ["x{replica}"]}""", "All must be alike")]
    public void An_announcement_that_cannot_be_acted_on_is_a_failure(string announcement, string cause) =>
        AssertMentions(
            FailureOf(() => StdioWorker.Start($"{Base} announces '{announcement}' {_mark}")), "Replica ", cause);

    [Fact]
    public void A_program_that_is_no_worker_fails_at_the_start() =>
        AssertMentions(
            FailureOf(() => StdioWorker.Start("echo hello")),
            "Replica 0 failed to start",
            "exited with code 0",
            "hello");

    [Fact]
    public void An_exception_in_a_sampler_brings_its_traceback_once()
    {
        var message = FailureOf(() => StdioWorker.Start($"{Fixture("helped.py")} raises {{seed}} {_mark}"));

        AssertMentions(message, "beta = 0.5", "in explore", "ValueError: no such (year)", "about to go wrong");
        Assert.Equal(1, message.AsSpan().Count("Traceback"));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_worker_that_will_not_end_is_killed_with_all_that_it_started()
    {
        using var target = StdioWorker.Start($"{Base} stubborn {_mark}");
        var running = 0;

        ParallelTempering.Run(
            target, Brief with { Progress = _ => running = Math.Max(running, Running(_mark).Length) });

        Assert.Equal(6, running);
        Assert.True(Eventually(() => Running(_mark).Length == 0));
    }

    [Fact]
    public void The_wait_for_the_first_response_can_be_interrupted()
    {
        using var interruption = new CancellationTokenSource(100);

        Assert.Throws<OperationCanceledException>(() => StdioWorker.Start(
            $"{Repository.Python} -c 'import time; time.sleep(600)' {_mark}",
            new() { Timeout = Timeout.InfiniteTimeSpan, Cancellation = interruption.Token }));
    }
}
