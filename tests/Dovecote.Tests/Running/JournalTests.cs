using Dovecote.Tests.Methods;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Running;

/// <summary>A costly model pays for nothing twice, wherever it is stopped.</summary>
public sealed class JournalTests : IDisposable
{
    /// <summary>The calls with which each start checks its model.</summary>
    private const int Checks = 20;

    private const int StoppedAt = 2500;

    private readonly InterruptingStore _store = new();
    private int _calls;

    private string[] Files => Directory.GetFiles(Path.GetDirectoryName(_store.TablePath("x"))!, "journal*");

    public void Dispose() => _store.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_tighter_goal_pays_only_for_what_it_adds(bool withGradient)
    {
        var first = ImportanceSampling.Run(Costly(withGradient), new() { TargetError = 0.02, Store = _store });

        var second = ImportanceSampling.Run(Costly(withGradient), new() { TargetError = 0.005, Store = _store });

        Assert.InRange(_calls, 1000, second.Evaluations - first.Evaluations + Checks);
        AssertEvidence(0, second.Evidence, 0.005);
        var straight = ImportanceSampling.Run(Costly(withGradient), new() { TargetError = 0.005 });
        Assert.InRange(second.Evaluations, 1, 1.5 * straight.Evaluations);
        Assert.Empty(Files);
    }

    [Theory]
    [InlineData("importance", false)]
    [InlineData("importance", true)]
    [InlineData("run", false)]
    [InlineData("smc", false)]
    public void A_run_that_is_stopped_within_a_step_pays_only_for_the_rest(string method, bool withGradient)
    {
        var request = new Request(Search: 32) { Store = _store };
        var straight = (request with { Store = null }).Run(method, Costly(withGradient));
        var all = _calls;
        Assert.Throws<OperationCanceledException>(() => request.Run(method, Costly(withGradient, StoppedAt)));

        var resumed = request.Run(method, Costly(withGradient));

        Assert.Equal((straight.Digest, straight.Evaluations), (resumed.Digest, resumed.Evaluations));
        Assert.InRange(_calls, 1, all - StoppedAt + Checks);
    }

    [Fact]
    public void Ranks_of_another_number_find_what_was_paid_for()
    {
        var straight = ImportanceSampling.Run(Costly());
        StopEarly();
        var model = Costly();

        var resumed = ThreadRanks.Run(
            3, ranks => ImportanceSampling.Run(model, new() { Store = _store, Communicator = ranks }))[0];

        Assert.Equal(straight.Digest, resumed.Digest);
        Assert.InRange(_calls, 1, straight.Evaluations - StoppedAt + (3 * Checks));
    }

    [Theory]
    [InlineData("cut")]
    [InlineData("flipped")]
    [InlineData("garbage")]
    [InlineData("empty")]
    public void A_damaged_journal_costs_evaluations_and_changes_nothing(string damage)
    {
        var straight = ImportanceSampling.Run(Costly());
        StopEarly();
        var path = Assert.Single(Files);
        var bytes = File.ReadAllBytes(path);
        bytes[^4] ^= 1;
        File.WriteAllBytes(path, damage switch
        {
            "cut" => bytes[..^11],
            "flipped" => bytes,
            "garbage" => [.. bytes.Select(_ => (byte)0xfe)],
            _ => [],
        });

        Assert.Equal(straight.Digest, ImportanceSampling.Run(Costly(), new() { Store = _store }).Digest);
        Assert.InRange(_calls, straight.Evaluations - StoppedAt, straight.Evaluations + Checks);
    }

    private void StopEarly() => Assert.Throws<OperationCanceledException>(
        () => ImportanceSampling.Run(Costly(stopAt: StoppedAt), new() { Store = _store }));

    /// <summary>Starts the count of calls again. Only the first are slow, as a run judges the cost by them.</summary>
    private Model Costly(bool withGradient = false, int stopAt = -1)
    {
        _calls = 0;
        double Value(ReadOnlySpan<double> x)
        {
            var call = Interlocked.Increment(ref _calls);
            if (call < 3 * Checks)
            {
                Thread.Sleep(1);
            }

            return call == stopAt ? throw new OperationCanceledException() : LogNormals(x, 3, 0.5);
        }

        return Model.FromDensity(3, LogFunction.From(Value, !withGradient ? null : (x, gradient) =>
        {
            for (var i = 0; i < x.Length; i++)
            {
                gradient[i] = (3 - x[i]) / 0.25;
            }

            return Value(x);
        }), new() { ThreadSafe = true });
    }
}
