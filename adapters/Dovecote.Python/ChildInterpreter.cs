using System.Runtime.InteropServices;
using System.Text;
using Dovecote.Workers;

namespace Dovecote.Python;

/// <summary>The conversation with one child, whose side is <c>serve</c> in bridges/python/dovecote/_host.py.</summary>
internal sealed class ChildInterpreter : IDisposable
{
    /// <summary>Stands in a request's header in place of a kernel, before JSON text.</summary>
    private const int Question = -1;
    private const int PollMilliseconds = 200;
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    private readonly ChildProcess _process;
    private readonly byte[] _received = new byte[1 << 16];
    private Memory<byte> _unread;
    private byte[] _request = [];

    public ChildInterpreter(Interpreter interpreter, Stream log)
    {
        _process = ChildProcess.Start(
            [interpreter.Executable, "-c", Scripts.Bootstrap], new() { Log = log }, ChildOutput.Pipe);
        Write(Encoding.UTF8.GetBytes(Scripts.Package + "\n"));
    }

    public bool HasEnded { get; private set; }

    private bool IsRunning => _process.WaitForExit(TimeSpan.Zero) is null;

    public void Send(string question)
    {
        var text = Encoding.UTF8.GetBytes(question);
        Send(Question, text.Length, text);
    }

    /// <summary>Never fails: if the child has gone, the next <see cref="Receive"/> says how.</summary>
    public void Send(int kernel, int count, ReadOnlySpan<byte> body)
    {
        // One write wakes the child once.
        var header = MemoryMarshal.AsBytes<int>([kernel, count]);
        var length = header.Length + body.Length;
        _request = _request.Length < length ? new byte[length] : _request;
        header.CopyTo(_request);
        body.CopyTo(_request.AsSpan(header.Length));
        Write(_request.AsSpan(0, length));
    }

    /// <summary>Returns the reply's text. If there is none, it fills in the results and returns null.</summary>
    public string? Receive(Span<double> results)
    {
        var length = 0;
        if (!TryRead(MemoryMarshal.AsBytes(new Span<int>(ref length))))
        {
            return Ending();
        }

        if (length == 0)
        {
            return TryRead(MemoryMarshal.AsBytes(results)) ? null : Ending();
        }

        var text = new byte[length];
        return TryRead(text) ? Encoding.UTF8.GetString(text) : Ending();
    }

    /// <summary>Closes the child's input, on which it runs the model's exit handlers and ends.</summary>
    public void AskToEnd() => _process.CloseInput();

    public void Dispose()
    {
        AskToEnd();
        _process.WaitForExit(Grace);
        _process.Dispose();
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        while (_process.Write(bytes) is { } written && written < bytes.Length && IsRunning)
        {
            bytes = bytes[written..];
            _process.Poll(PollMilliseconds, orWritable: true);
        }
    }

    private bool TryRead(Span<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            if (_unread.IsEmpty && !TryRefill())
            {
                return false;
            }

            var count = Math.Min(bytes.Length, _unread.Length);
            _unread.Span[..count].CopyTo(bytes);
            _unread = _unread[count..];
            bytes = bytes[count..];
        }

        return true;
    }

    /// <summary>
    /// A model may take any time. The end of the pipe is not enough to wait for: a forked process can hold it open.
    /// </summary>
    private bool TryRefill()
    {
        while (!_process.Poll(PollMilliseconds).CanRead)
        {
            if (!IsRunning)
            {
                return false;
            }
        }

        _unread = _received.AsMemory(0, _process.Read(_received));
        return !_unread.IsEmpty;
    }

    private string Ending()
    {
        HasEnded = true;
        var ending = _process.WaitForExit(Grace) ?? "closed its pipe";
        return $"The Python process {ending}."
            + (_process.Errors is { Length: > 0 } errors ? $" Its last output:\n{errors}" : "");
    }
}
