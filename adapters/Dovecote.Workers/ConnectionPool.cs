namespace Dovecote.Workers;

/// <summary>Interchangeable workers, which any number of threads may borrow. One that breaks is replaced.</summary>
internal sealed class ConnectionPool : IDisposable
{
    private readonly ITransport _transport;
    private readonly Connection?[] _workers;
    private readonly Stack<int> _idle;

    /// <param name="transport">Disposed of with the pool.</param>
    /// <param name="options">A given number of processes start now; otherwise each starts when needed.</param>
    /// <param name="first">A worker that has been started already.</param>
    public ConnectionPool(ITransport transport, WorkerOptions options, Connection first)
    {
        _transport = transport;
        _workers = new Connection?[options.Processes ?? options.MaxEvaluators ?? Environment.ProcessorCount];
        _idle = new(Enumerable.Range(0, _workers.Length).Reverse());
        _workers[0] = first;
        try
        {
            Connection[] started = [.. Enumerable.Range(0, options.Processes ?? 1).Select(slot => this[slot])];
            Announcement = started[0].Announcement;
            Array.ForEach(started, worker => worker.RequireLike(Announcement));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public Announcement Announcement { get; }

    public int Count => _workers.Length;

    /// <summary>The worker of a slot that has been taken.</summary>
    public Connection this[int slot] => _workers[slot] ??= _transport.Connect(slot, new RandomStream(slot).NextSeed());

    public void Dispose()
    {
        Array.ForEach(_workers, worker => worker?.Dispose());
        _transport.Dispose();
    }

    /// <summary>Waits for one idle worker, and takes as many more as are idle and wanted.</summary>
    public int Take(Span<int> slots)
    {
        lock (_idle)
        {
            while (_idle.Count == 0)
            {
                Monitor.Wait(_idle);
            }

            var taken = Math.Min(slots.Length, _idle.Count);
            foreach (ref var slot in slots[..taken])
            {
                slot = _idle.Pop();
            }

            return taken;
        }
    }

    public void Return(ReadOnlySpan<int> slots)
    {
        for (var i = slots.Length - 1; i >= 0; i--)
        {
            if (_workers[slots[i]] is { IsBroken: true } broken)
            {
                _workers[slots[i]] = null;
                broken.Dispose();
            }

            lock (_idle)
            {
                _idle.Push(slots[i]);
                Monitor.Pulse(_idle);
            }
        }
    }
}
