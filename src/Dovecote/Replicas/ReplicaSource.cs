namespace Dovecote;

/// <summary>Makes replicas that bring their own sampler. A run disposes of those that are disposable.</summary>
public sealed class ReplicaSource : Target
{
    private readonly Func<int, RandomStream, IReplica> _create;

    internal ReplicaSource(Func<int, RandomStream, IReplica> create, bool threadSafe, IDisposable? resource = null)
    {
        _create = create;
        IsThreadSafe = threadSafe;
        Resource = resource;
    }

    internal override bool IsThreadSafe { get; }

    internal override IDisposable? Resource { get; }

    /// <summary>What the adapter wants every run's user to know.</summary>
    internal IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>A source that calls <paramref name="create"/> with each replica's number and random stream.</summary>
    /// <param name="create">Makes a replica in a state of positive density.</param>
    /// <param name="threadSafe">Whether different replicas may be used on different threads at once.</param>
    public static ReplicaSource From(Func<int, RandomStream, IReplica> create, bool threadSafe = true) =>
        new(create ?? throw new ArgumentNullException(nameof(create)), threadSafe);

    internal static ReplicaAbilities AbilitiesOf(IReplica replica) =>
        replica is IRemoteReplica remote
            ? remote.Abilities
            : (replica is IDrawableReplica ? ReplicaAbilities.Draw : 0)
              | (replica is ISaveableReplica ? ReplicaAbilities.Save : 0)
              | (replica is IThresholdReplica ? ReplicaAbilities.Threshold : 0);

    internal IReplica Create(int index, RandomStream random) => _create(index, random);
}
