using System.Collections;
using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Dovecote.Workers;

/// <summary>
/// A child in a process group of its own. A guard in that group waits on a pipe from here, and kills the group when the
/// pipe closes, as it does however this process ends. <see cref="Process"/> can arrange neither.
/// </summary>
internal sealed class LinuxChild : ChildProcess
{
    /// <summary>
    /// The guard is told the child's id too, because some programs, such as timeout, start a group of their own.
    /// </summary>
    private const string Guard =
        """
        trap '' HUP INT TERM USR1 USR2
        read -r child && { read -r _; kill -s KILL -- "-$child" "$child"; }
        kill -s KILL -- -$$
        """;

    private readonly Lock _gate = new();
    private readonly SafeFileHandle? _lifeline;
    private readonly SafeFileHandle _input = new(), _output = new();
    private readonly OutputTail? _errors;
    private readonly int _guard;
    private readonly int _id;
    private string? _ending;

    public LinuxChild(IReadOnlyList<string> command, WorkerOptions options, ChildOutput destination)
        : base(command)
    {
        try
        {
            using var guardInput = Posix.PipeTo(out _lifeline);
            using var nowhere = File.OpenHandle("/dev/null", FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            _guard = Posix.Spawn(
                ["/bin/sh", "-c", Guard, "dovecote-guard"], [], "/", group: 0, [guardInput, nowhere, nowhere]);

            using var input = Posix.PipeTo(out var requests);
            _input = requests;
            using var output = destination == ChildOutput.Terminal
                ? Posix.TerminalFrom(out var responses)
                : Posix.PipeFrom(out responses);
            _output = responses;
            using var error = Posix.PipeFrom(out var errors);
            _errors = new(new FileStream(errors, FileAccess.Read, bufferSize: 0), options.Log);
            _id = Posix.Spawn(
                command,
                Variables(options),
                options.Folder,
                _guard,
                [input, destination == ChildOutput.WithErrors ? error : output, error]);
            Posix.Write(_lifeline, Encoding.ASCII.GetBytes(Text.Of($"{_id}\n")));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override string Errors => _errors!.Read(isEnding: _ending is not null);

    public override int? Write(ReadOnlySpan<byte> bytes) => Posix.Write(_input, bytes);

    public override (bool CanRead, bool CanWrite) Poll(int milliseconds, bool orWritable = false) =>
        Posix.Poll(_output, orWritable ? _input : null, milliseconds);

    public override int Read(Span<byte> buffer) => Posix.Read(_output, buffer);

    public override void CloseInput() => _input.Dispose();

    public override TimeSpan? TimeUsedAfterReading()
    {
        try
        {
            using var process = Process.GetProcessById(_id);
            return Posix.Unread(_input) == 0 ? process.TotalProcessorTime : null;
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or Win32Exception)
        {
            return null;
        }
    }

    public override void Terminate()
    {
        lock (_gate)
        {
            if (_ending is null)
            {
                Posix.Kill(_id, Posix.Terminate);
            }
        }
    }

    public override void Dispose()
    {
        Reap(block: true);
        _input.Dispose();
        _output.Dispose();
        _lifeline?.Dispose();
        _errors?.WaitForEnd();
    }

    protected override string? Ending() => Reap(block: false);

    private static string[] Variables(WorkerOptions options)
    {
        var inherited = Environment.GetEnvironmentVariables().Cast<DictionaryEntry>()
            .Select(entry => KeyValuePair.Create((string)entry.Key, $"{entry.Value}"));
        return [.. options.Environment.UnionBy(inherited, pair => pair.Key).Select(pair => $"{pair.Key}={pair.Value}")];
    }

    /// <summary>
    /// Once the child is reaped its id may be reused, so its group is ended in the same step and never again.
    /// </summary>
    private string? Reap(bool block)
    {
        lock (_gate)
        {
            if (_ending is not null || _guard == 0)
            {
                return _ending;
            }

            if (block && _id != 0)
            {
                Posix.Kill(_id, Posix.KillAtOnce);
            }

            _ending = _id == 0 ? "never started" : Posix.Wait(_id, block);
            if (_ending is not null)
            {
                Posix.KillGroup(_id);
                Posix.KillGroup(_guard);
                Posix.Wait(_guard, block: true);
            }

            return _ending;
        }
    }
}
