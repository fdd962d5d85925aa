using System.Diagnostics;

namespace Dovecote.Workers;

/// <summary>
/// A child by .NET's own calls, for Windows and macOS. Their pipes cannot be polled alike, so a thread serves each. On
/// macOS nothing kills a child after this process has been killed, but its standard input then ends.
/// </summary>
internal sealed class PortableChild : ChildProcess
{
    private const int Chunk = 1 << 16;

    /// <summary>A signal that is ignored stays so in the program that the shell turns into.</summary>
    private const string Deaf = "trap '' INT; exec \"$@\"";

    private readonly Process _process;
    private readonly IDisposable? _job;
    private readonly OutputTail _errors;
    private readonly object _gate = new();
    private ReadOnlyMemory<byte> _unread;
    private byte[]? _unsent;
    private bool _outputEnded, _inputEnded, _isDisposed;

    public PortableChild(IReadOnlyList<string> command, WorkerOptions options, ChildOutput destination)
        : base(command)
    {
        _process = Process.Start(StartOf(command, options))!;
        _job = OperatingSystem.IsWindows() ? WindowsJob.Around(_process) : null;
        _errors = new(_process.StandardError.BaseStream, options.Log);
        Serve(() => Send(_process.StandardInput.BaseStream));
        if (destination == ChildOutput.WithErrors)
        {
            _errors.Join(_process.StandardOutput.BaseStream, options.Log);
        }
        else
        {
            Serve(() => Receive(_process.StandardOutput.BaseStream));
        }
    }

    public override string Errors => _errors.Read(isEnding: Ending() is not null);

    private bool CanRead => !_unread.IsEmpty || _outputEnded;

    private bool CanWrite => _unsent is null || _inputEnded;

    public override int? Write(ReadOnlySpan<byte> bytes)
    {
        lock (_gate)
        {
            if (_inputEnded || _unsent is not null)
            {
                return _inputEnded ? null : 0;
            }

            _unsent = bytes.ToArray();
            Monitor.PulseAll(_gate);
            return bytes.Length;
        }
    }

    public override (bool CanRead, bool CanWrite) Poll(int milliseconds, bool orWritable = false)
    {
        lock (_gate)
        {
            if (!CanRead && !(orWritable && CanWrite))
            {
                Monitor.Wait(_gate, milliseconds);
            }

            return (CanRead, orWritable && CanWrite);
        }
    }

    public override int Read(Span<byte> buffer)
    {
        lock (_gate)
        {
            var count = Math.Min(buffer.Length, _unread.Length);
            _unread.Span[..count].CopyTo(buffer);
            _unread = _unread[count..];
            Monitor.PulseAll(_gate);
            return count;
        }
    }

    public override void CloseInput() => Change(() => _inputEnded = true);

    public override void Terminate()
    {
        // Windows has no way to ask.
        if (Ending() is null && OperatingSystem.IsWindows())
        {
            _process.Kill();
        }
        else if (Ending() is null)
        {
            Posix.Kill(_process.Id, Posix.Terminate);
        }
    }

    public override void Dispose()
    {
        _job?.Dispose();
        _process.Kill(entireProcessTree: _job is null);
        _process.WaitForExit();
        Change(() => _inputEnded = _isDisposed = true);
        _errors.WaitForEnd();
    }

    protected override string? Ending() => _process.HasExited ? Text.Of($"exited with code {_process.ExitCode}") : null;

    private static ProcessStartInfo StartOf(IReadOnlyList<string> command, WorkerOptions options)
    {
        // A path is meant from the worker's own folder, and Windows would look from ours.
        var program = command[0] == Path.GetFileName(command[0])
            ? command[0]
            : Path.GetFullPath(command[0], Path.GetFullPath(options.Folder ?? "."));
        var start = OperatingSystem.IsWindows()
            ? new ProcessStartInfo(program, command.Skip(1)) { CreateNewProcessGroup = true }
            : new ProcessStartInfo("/bin/sh", ["-c", Deaf, "dovecote", .. command]);
        start.WorkingDirectory = options.Folder;
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        foreach (var (name, value) in options.Environment)
        {
            start.Environment[name] = value;
        }

        return start;
    }

    private static void Serve(ThreadStart work) => new Thread(work, 256 << 10) { IsBackground = true }.Start();

    private void Change(Action change)
    {
        lock (_gate)
        {
            change();
            Monitor.PulseAll(_gate);
        }
    }

    private void Await(Func<bool> condition)
    {
        lock (_gate)
        {
            while (!condition())
            {
                Monitor.Wait(_gate);
            }
        }
    }

    private void Send(Stream pipe)
    {
        try
        {
            using (pipe)
            {
                for (Await(HasWork); _unsent is { } bytes; Await(HasWork))
                {
                    pipe.Write(bytes);
                    pipe.Flush();
                    Change(() => _unsent = null);
                }
            }
        }
        catch (IOException)
        {
            // The child has gone, which the wait for its response finds out.
            CloseInput();
        }

        bool HasWork() => _unsent is not null || _inputEnded;
    }

    private void Receive(Stream pipe)
    {
        using (pipe)
        {
            var buffer = new byte[Chunk];
            while (!_isDisposed && pipe.Read(buffer) is > 0 and var count)
            {
                Change(() => _unread = buffer.AsMemory(0, count));
                Await(() => _unread.IsEmpty || _isDisposed);
            }
        }

        Change(() => _outputEnded = true);
    }
}
