namespace Dovecote.Workers;

/// <summary>
/// A replica whose state is kept here, and loaded into whichever worker is idle. It is loaded even into the worker that
/// saved it, so that what a worker did before can make no difference.
/// </summary>
internal sealed class SharedReplica : IRemoteReplica, IWrappedReplica, IDeclaresPath
{
    private readonly ConnectionPool _pool;
    private byte[] _state;
    private (double Reference, double Likelihood) _path;

    public SharedReplica(ConnectionPool pool, IReadOnlyList<string> names, byte[] start, long seed)
    {
        _pool = pool;
        _state = start;
        Names = names;
        Reseed(seed);
    }

    public ReplicaAbilities Abilities => WorkerReplica.AbilitiesOf(_pool.Announcement);

    public IReadOnlyList<string> Names { get; }

    public bool IsLinear => true;

    public double LogDensity(double beta) => beta == 0 ? _path.Reference : _path.Reference + (beta * _path.Likelihood);

    public double LogLikelihood() => _path.Likelihood;

    public double AskLogDensity(double beta)
    {
        using var loan = Borrow();
        return loan.Worker.AskLogDensity(beta);
    }

    public void Explore(double beta, RandomStream random) => Explore(beta, [.. _pool.Announcement.Tuning]);

    public void Explore(double beta, ReadOnlySpan<double> tuning)
    {
        using var loan = Borrow();
        loan.Worker.Explore(beta, tuning);
        Keep(loan.Worker);
    }

    public void Tune(double beta, Span<double> tuning)
    {
        using var loan = Borrow();
        loan.Worker.Tune(beta, tuning);
        Keep(loan.Worker);
    }

    public void ExploreAbove(double threshold, RandomStream random)
    {
        using var loan = Borrow();
        loan.Worker.ExploreAbove(threshold, random);
        Keep(loan.Worker);
    }

    public void WriteDraw(Span<double> draw)
    {
        using var loan = Borrow();
        loan.Worker.WriteDraw(draw);
    }

    public string[] Record(long number)
    {
        using var loan = Borrow();
        return loan.Worker.Record(number);
    }

    public byte[] Save() => _state;

    public void Load(ReadOnlySpan<byte> state)
    {
        _state = state.ToArray();
        using var loan = Borrow();
        Keep(loan.Worker);
    }

    public void Reseed(long seed)
    {
        using var loan = Borrow();
        loan.Worker.Reseed(seed);
        Keep(loan.Worker);
    }

    private void Keep(WorkerReplica worker) =>
        (_path, _state) = ((worker.LogDensity(0), worker.LogLikelihood()), worker.Save());

    private Loan Borrow()
    {
        var slot = 0;
        _pool.Take(new(ref slot));
        try
        {
            _pool[slot].RequireLike(_pool.Announcement);
            return new(_pool, slot, new(_pool[slot], Names, _state));
        }
        catch
        {
            _pool.Return([slot]);
            throw;
        }
    }

    private readonly record struct Loan(ConnectionPool Pool, int Slot, WorkerReplica Worker) : IDisposable
    {
        public void Dispose() => Pool.Return([Slot]);
    }
}
