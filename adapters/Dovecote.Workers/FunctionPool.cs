using System.Runtime.ExceptionServices;

namespace Dovecote.Workers;

/// <summary>
/// Interchangeable workers that evaluate functions of points. Any number of threads may call at once, and a batch is
/// split among the workers that are idle. A worker that breaks is replaced, so that its points can be tried singly.
/// </summary>
internal sealed class FunctionPool(ConnectionPool workers) : IDisposable
{
    /// <summary>Keeps a request and its response within the message limit, at some 25 bytes for a number.</summary>
    private const int NumbersPerRequest = Connection.MessageLimit / 32;

    public Announcement Announcement => workers.Announcement;

    /// <summary>Fills in one row of <paramref name="outputs"/> for each row of <paramref name="inputs"/>.</summary>
    public void Call(string function, ReadOnlySpan<double> inputs, Span<double> outputs, int rows)
    {
        int inWidth = inputs.Length / rows, outWidth = outputs.Length / rows;
        var most = Math.Max(1, NumbersPerRequest / Math.Max(1, Math.Max(inWidth, outWidth)));
        Span<int> slots = stackalloc int[Math.Min(rows, workers.Count)];
        for (var done = 0; done < rows; done += most)
        {
            var count = Math.Min(most, rows - done);
            var taken = slots[..workers.Take(slots[..Math.Min(count, slots.Length)])];
            try
            {
                var part = inputs.Slice(done * inWidth, count * inWidth);
                Share(taken, function, part, outputs.Slice(done * outWidth, count * outWidth), count);
            }
            finally
            {
                workers.Return(taken);
            }
        }
    }

    public void Dispose() => workers.Dispose();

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
                var worker = workers[slots[sent]];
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
                workers[slots[i]].Receive();
                workers[slots[i]].Read(outputs.Slice(from * width, count * width));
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
}
