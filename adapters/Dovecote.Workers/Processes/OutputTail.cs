namespace Dovecote.Workers;

/// <summary>Drains a pipe on a thread of its own, so that no flood can block the writer, and keeps the end.</summary>
internal sealed class OutputTail
{
    private const int Kept = 4096;

    private readonly byte[] _tail = new byte[Kept];
    private readonly Thread _reader;
    private int _length;

    public OutputTail(Stream pipe, Stream? copy)
    {
        _reader =
            new(() => Drain(pipe, copy), maxStackSize: 256 << 10) { IsBackground = true, Name = "Dovecote stderr" };
        _reader.Start();
    }

    /// <summary>The last lines, after a moment for those still in the pipe.</summary>
    public string Read(bool isEnding)
    {
        _reader.Join(TimeSpan.FromSeconds(isEnding ? 2 : 0.1));
        lock (_tail)
        {
            return Excerpt.End(_tail.AsSpan(0, _length));
        }
    }

    /// <summary>The wait is bounded, because a daemon that the worker started may hold the pipe open.</summary>
    public void WaitForEnd() => _reader.Join(TimeSpan.FromSeconds(1));

    /// <summary>Takes in a further stream.</summary>
    public void Join(Stream pipe, Stream? copy) => new Thread(() => Drain(pipe, copy)) { IsBackground = true }.Start();

    private void Drain(Stream pipe, Stream? copy)
    {
        using (pipe)
        {
            var buffer = new byte[16 * Kept];
            while (pipe.Read(buffer) is > 0 and var count)
            {
                Keep(buffer.AsSpan(Math.Max(0, count - Kept)..count));
                copy = TryCopy(buffer.AsSpan(0, count), copy) ? copy : null;
            }
        }
    }

    private void Keep(ReadOnlySpan<byte> latest)
    {
        lock (_tail)
        {
            var older = Math.Min(_length, Kept - latest.Length);
            _tail.AsSpan(_length - older, older).CopyTo(_tail);
            latest.CopyTo(_tail.AsSpan(older));
            _length = older + latest.Length;
        }
    }

    private static bool TryCopy(ReadOnlySpan<byte> output, Stream? log)
    {
        if (log is null)
        {
            return false;
        }

        try
        {
            lock (log)
            {
                log.Write(output);
                log.Flush();
            }

            return true;
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or NotSupportedException)
        {
            // A log that cannot be written is no reason to stop a run.
            return false;
        }
    }
}
