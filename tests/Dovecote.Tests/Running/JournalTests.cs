using Dovecote.Testing;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Running;

public sealed class JournalTests : IDisposable
{
    /// <summary>The calls with which each start checks its model.</summary>
    private const int Checks = 20;

    private readonly InterruptingStore _store = new();
    private int _calls;

    private string[] Files => Directory.GetFiles(Path.GetDirectoryName(_store.TablePath("x"))!, "journal*");

    public void Dispose() => _store.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_tighter_goal_pays_only_for_what_it_adds(bool withGradient)
    {
        var model = Counted(withGradient);
        var first = ImportanceSampling.Run(model, new() { TargetError = 0.02, Store = _store });
        _calls = 0;

        var second = ImportanceSampling.Run(model, new() { TargetError = 0.005, Store = _store });

        Assert.InRange(_calls, 1000, second.Evaluations - first.Evaluations + Checks);
        var straight = ImportanceSampling.Run(model, new() { TargetError = 0.005 });
        Assert.Equal((straight.Digest, straight.Evaluations), (second.Digest, second.Evaluations));
    }

    [Fact]
    public void Ranks_of_another_number_find_what_was_paid_for()
    {
        var model = Counted(withGradient: false);
        ImportanceResult On(int size) => ThreadRanks.Run(
            size, ranks => ImportanceSampling.Run(model, new() { Store = _store, Communicator = ranks }))[0];
        var first = On(3);
        _calls = 0;

        Assert.Equal(first.Digest, On(2).Digest);
        Assert.InRange(_calls, 1, 2 * Checks);
    }

    [Theory]
    [InlineData("cut")]
    [InlineData("flipped")]
    [InlineData("garbage")]
    [InlineData("empty")]
    public void A_damaged_journal_costs_evaluations_and_changes_nothing(string damage)
    {
        var model = Counted(withGradient: false);
        var first = ImportanceSampling.Run(model, new() { Store = _store });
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
        _calls = 0;

        Assert.Equal(first.Digest, ImportanceSampling.Run(model, new() { Store = _store }).Digest);
        Assert.InRange(_calls, Checks, first.Evaluations + Checks);
    }

    private Model Counted(bool withGradient)
    {
        double Value(ReadOnlySpan<double> x)
        {
            Interlocked.Increment(ref _calls);
            return LogNormals(x, 3, 0.5);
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
