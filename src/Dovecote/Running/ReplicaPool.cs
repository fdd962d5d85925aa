using System.Collections.Concurrent;

namespace Dovecote;

/// <summary>
/// Replicas that work on any saved state: one loads the state, is reseeded, and explores. Nothing then depends on which
/// does the work, so there is one for each thread, however many states there are.
/// </summary>
internal sealed class ReplicaPool
{
    private readonly RunContext _context;
    private readonly ConcurrentStack<ForeignReplica> _idle = [];
    private readonly byte[] _origin;
    private int _created;

    /// <summary>Collective.</summary>
    /// <param name="context">The run.</param>
    /// <param name="source">Makes the replicas.</param>
    /// <param name="needed">What they must be able to do.</param>
    /// <param name="refusal">The message if they cannot.</param>
    public ReplicaPool(RunContext context, ReplicaSource source, ReplicaAbilities needed, string refusal)
    {
        (_context, Source) = (context, source);
        var first = Create();
        InvalidInputException.ThrowUnless(first.Can(needed), refusal);
        Names = first.Names;
        _origin = context.Team.Broadcast(writer => writer.WriteArray<byte>(first.Save())).ReadArray<byte>();
        _idle.Push(first);
    }

    public ReplicaSource Source { get; }

    public IReadOnlyList<string> Names { get; }

    /// <summary>The streams that <see cref="NextStream"/> has given.</summary>
    public long Calls { get; set; }

    public RandomStream NextStream() => _context.Streams(StreamPurpose.Replacement).SplitAt(Calls++);

    /// <summary>A replica in a state, or in its first one, with one split of some streams as its own.</summary>
    public ForeignReplica Take(byte[]? state, RandomStream streams, int split)
    {
        var replica = _idle.TryPop(out var idle) ? idle : Create();
        replica.Load(state ?? _origin);
        replica.Random.BecomeSplit(streams, split);
        replica.Reseed();
        return replica;
    }

    public void Return(ForeignReplica replica) => _idle.Push(replica);

    private ForeignReplica Create()
    {
        var index = _context.Team.Rank + (_context.Team.Size * (Interlocked.Increment(ref _created) - 1));
        return new(_context, Source, index, _context.Streams(StreamPurpose.Replica).SplitAt(index));
    }
}
