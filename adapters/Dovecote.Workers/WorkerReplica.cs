namespace Dovecote.Workers;

/// <summary>
/// A replica whose state and kernel live in a worker. It never sends a command that was not announced.
/// </summary>
internal sealed class WorkerReplica : IRemoteReplica, IDeclaresPath, IDisposable
{
    private readonly Connection _connection;

    /// <summary>
    /// The log reference and log-likelihood, which a worker on a linear path gives with each new state. Else empty.
    /// </summary>
    private readonly double[] _path;

    public WorkerReplica(Connection connection)
    {
        var announced = connection.Announcement;
        _connection = connection;
        Names = announced.Names;
        Abilities = (announced.Has(Capability.Draw) ? ReplicaAbilities.Draw : 0)
            | (announced.Has(Capability.Save) ? ReplicaAbilities.Save : 0)
            | (announced.Has(Capability.Threshold) ? ReplicaAbilities.Threshold : 0);
        _path = new double[announced.Has(Capability.Linear) ? 2 : 0];
        connection.Read(_path);
    }

    public ReplicaAbilities Abilities { get; }

    public IReadOnlyList<string> Names { get; }

    public bool IsLinear => _path.Length > 0;

    public double LogDensity(double beta) =>
        !IsLinear ? AskLogDensity(beta) : beta == 0 ? _path[0] : _path[0] + (beta * _path[1]);

    public double LogLikelihood() => IsLinear ? _path[1] : AskLogDensity(1) - AskLogDensity(0);

    public double AskLogDensity(double beta)
    {
        var value = double.NaN;
        _connection.Ask(new(Request.LogPotential) { Numbers = new(in beta) }, new(ref value));
        return value;
    }

    public void Explore(double beta, RandomStream random) =>
        _connection.Ask(new(Request.CallSampler) { Numbers = new(in beta) }, _path);

    public void ExploreAbove(double threshold, RandomStream random) =>
        _connection.Ask(new(Request.ExploreAbove) { Numbers = new(in threshold) }, _path);

    public void WriteDraw(Span<double> draw) => _connection.Ask(new(Request.Draw), draw);

    public byte[] Save()
    {
        _connection.Ask(new(Request.Save), []);
        var state = _connection.ReadState();
        return state.Length > 0 ? state : throw _connection.Fault("saved an empty state.");
    }

    public void Load(ReadOnlySpan<byte> state) => _connection.Ask(new(Request.Load) { State = state }, _path);

    public void Reseed(long seed) => _connection.Ask(new(Request.Reseed) { Seed = seed }, []);

    public void Dispose() => _connection.Dispose();
}
