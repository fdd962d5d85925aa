namespace Dovecote.Workers;

/// <summary>Asks one worker what it can do, and presents its kind as a model or as a source of replicas.</summary>
internal sealed class WorkerTarget : IDisposable
{
    private readonly ITransport _transport;
    private readonly (int Replica, long Seed) _first;
    private readonly Announcement _announcement;
    private Connection? _spare;

    private WorkerTarget(ITransport transport, (int, long) first, Announcement announcement, Connection? spare)
    {
        _transport = transport;
        _first = first;
        _announcement = announcement;
        _spare = spare;
    }

    /// <summary>The target owns the transport; if there is none to return, the transport is disposed of.</summary>
    public static Target Open(ITransport transport, WorkerOptions options)
    {
        var (runSeed, replica) = options.First ?? (1, 0);
        var seed = new RandomStream(runSeed).SplitAt((long)StreamPurpose.Replica).SplitAt(replica).NextSeed();
        Connection? first = null;
        try
        {
            first = transport.Connect(replica, seed);
            var announcement = Hear(first, replica, options.Cancellation);
            if (announcement.IsDensity)
            {
                return DensityModel.Create(new(transport, options, first));
            }

            if (options.First is null)
            {
                first.Dispose();
                first = null;
            }

            var target = new WorkerTarget(transport, (replica, seed), announcement, first);
            return new ReplicaSource(target.CreateReplica, threadSafe: true, target)
            {
                Warnings = [.. announcement.Warnings, .. transport.SamplerWarnings],
            };
        }
        catch
        {
            first?.Dispose();
            transport.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        Interlocked.Exchange(ref _spare, null)?.Dispose();
        _transport.Dispose();
    }

    private static Announcement Hear(Connection first, int replica, CancellationToken cancellation)
    {
        try
        {
            var announcement = first.Start(cancellation);
            return announcement.Flaw() is { } flaw
                ? throw first.Fault($"made an announcement that cannot be used: {flaw}.")
                : announcement;
        }
        catch (ModelFailureException error)
        {
            throw new ModelFailureException(Text.Of($"Replica {replica} failed to start: {error.Message}"), error);
        }
    }

    private WorkerReplica CreateReplica(int replica, RandomStream random)
    {
        var seed = random.NextSeed();
        var spare = (replica, seed) == _first ? Interlocked.Exchange(ref _spare, null) : null;
        var connection = spare ?? _transport.Connect(replica, seed);
        try
        {
            connection.RequireLike(_announcement);
            return new(connection);
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }
}
