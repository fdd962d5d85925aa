using System.Runtime.ExceptionServices;

namespace Dovecote.Workers;

/// <summary>
/// Interchangeable workers that evaluate functions of points. Any number of threads may call at once, and a batch is
/// split among the workers that are idle. A worker that breaks is replaced, so that its points can be tried singly.
/// </summary>
internal sealed class FunctionPool : IDisposable
{
    /// <summary>Keeps a request and its response within the message limit, at some 25 bytes for a number.</summary>
    private const int NumbersPerRequest = Connection.MessageLimit / 32;

    private readonly ITransport _transport;
    private readonly Connection?[] _workers;
    private readonly Stack<int> _idle;

    /// <param name="transport">Disposed of with the pool.</param>
    /// <param name="options">A given number of processes start now; otherwise each starts when needed.</param>
    /// <param name="first">A worker that has been started already.</param>
    public FunctionPool(ITransport transport, WorkerOptions options, Connection first)
    {
        _transport = transport;
        _workers = new Connection?[options.Processes ?? options.MaxEvaluators ?? Environment.ProcessorCount];
        _idle = new(Enumerable.Range(0, _workers.Length).Reverse());
        _workers[0] = first;
        try
        {
            Connection[] started = [.. Enumerable.Range(0, options.Processes ?? 1).Select(Worker)];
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

    /// <summary>Fills in one row of <paramref name="outputs"/> for each row of <paramref name="inputs"/>.</summary>
    public void Call(string function, ReadOnlySpan<double> inputs, Span<double> outputs, int rows)
    {
        int inWidth = inputs.Length / rows, outWidth = outputs.Length / rows;
        var most = Math.Max(1, NumbersPerRequest / Math.Max(1, Math.Max(inWidth, outWidth)));
        Span<int> slots = stackalloc int[Math.Min(rows, _workers.Length)];
        for (var done = 0; done < rows; done += most)
        {
            var count = Math.Min(most, rows - done);
            var taken = slots[..Take(slots[..Math.Min(count, slots.Length)])];
            try
            {
                var part = inputs.Slice(done * inWidth, count * inWidth);
                Share(taken, function, part, outputs.Slice(done * outWidth, count * outWidth), count);
            }
            finally
            {
                Return(taken);
            }
        }
    }

    public void Dispose()
    {
        Array.ForEach(_workers, worker => worker?.Dispose());
        _transport.Dispose();
    }

    private Connection Worker(int slot) =>
        _workers[slot] ??= _transport.Connect(slot, new RandomStream(slot).NextSeed());

    /// <summary>
    /// Sends every worker its rows before waiting for any, so that they work at once without threads here.
    /// </summary>
    private void Share(
        ReadOnlySpan<int> slots, string function, ReadOnlySpan<double> inputs, Span<double> outputs, int rows)
    {
        ExceptionDispatchInfo? failure = null;
        var sent = 0;
        try
        {
            for (; sent < slots.Length; sent++)
            {
                var worker = Worker(slots[sent]);
                var (from, count) = Part(sent, slots.Length, rows);
                var width = inputs.Length / rows;
                worker.RequireLike(Announcement);
                worker.Send(new(function) { Numbers = inputs.Slice(from * width, count * width), Rows = count });
            }
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }

        // Even after a failure: a response left unread would be taken for that of the next request.
        for (var i = 0; i < sent; i++)
        {
            try
            {
                var (from, count) = Part(i, slots.Length, rows);
                var width = outputs.Length / rows;
                Worker(slots[i]).Receive();
                Worker(slots[i]).Read(outputs.Slice(from * width, count * width));
            }
            catch (ModelFailureException error)
            {
                failure ??= ExceptionDispatchInfo.Capture(error);
            }
        }

        failure?.Throw();
    }

    private static (int From, int Count) Part(int index, int parts, int rows) =>
        ((index * (rows / parts)) + Math.Min(index, rows % parts), (rows / parts) + (index < rows % parts ? 1 : 0));

    /// <summary>Waits for one idle worker, and takes as many more as are idle and wanted.</summary>
    private int Take(Span<int> slots)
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

    private void Return(ReadOnlySpan<int> slots)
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
