using System.Collections;
using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Dovecote.Workers;

/// <summary>Where a child's standard output goes.</summary>
internal enum ChildOutput
{
    WithErrors,
    Pipe,

    /// <summary>Slower than a pipe, but a program writes each line to it without being told to flush.</summary>
    Terminal,
}

/// <summary>
/// A process that cannot outlive this one. It runs in a process group of its own, so that Ctrl-C at the terminal leaves
/// it able to save its state. A guard in that group waits on a pipe from here, and kills the group when the pipe
/// closes, as it does however this process ends. <see cref="Process"/> can arrange neither.
/// </summary>
internal sealed class ChildProcess : IDisposable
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
    private readonly OutputTail? _errors;
    private readonly int _guard;
    private readonly int _id;
    private string? _ending;

    public ChildProcess(IReadOnlyList<string> command, WorkerOptions options, ChildOutput destination)
    {
        Command = CommandWords.Join(command);
        try
        {
            using var guardInput = Posix.PipeTo(out _lifeline);
            using var nowhere = File.OpenHandle("/dev/null", FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            _guard = Posix.Spawn(
                ["/bin/sh", "-c", Guard, "dovecote-guard"], [], "/", group: 0, [guardInput, nowhere, nowhere]);

            using var input = Posix.PipeTo(out var requests);
            Input = requests;
            using var output = destination == ChildOutput.Terminal
                ? Posix.TerminalFrom(out var responses)
                : Posix.PipeFrom(out responses);
            Output = responses;
            using var error = Posix.PipeFrom(out var errors);
            _errors = new(errors, options.Log);
            _id = Posix.Spawn(
                command,
                Variables(options),
                options.Folder,
                _guard,
                [input, destination == ChildOutput.WithErrors ? error : output, error]);
            Posix.Write(_lifeline, Encoding.ASCII.GetBytes(Text.Of($"{_id}\n")));
        }
        catch (Exception error) when (error is Win32Exception or IOException)
        {
            Dispose();
            var advice = error is Win32Exception { NativeErrorCode: Posix.NoSuchFile }
                ? " No shell runs it: give a program on PATH or a path such as ./worker, and set variables with env."
                : "";
            throw new InvalidInputException($"Cannot start the worker '{command[0]}': {error.Message}.{advice}", error);
        }
    }

    public string Command { get; }

    /// <summary>The child's standard input. Writing to it never blocks.</summary>
    public SafeFileHandle Input { get; } = new();

    public SafeFileHandle Output { get; } = new();

    /// <summary>The last lines of standard error.</summary>
    public string Errors => _errors!.Read(isEnding: _ending is not null);

    /// <summary>The processor time that the child has used, if it has read all that it was sent.</summary>
    public TimeSpan? TimeUsedAfterReading()
    {
        try
        {
            using var process = Process.GetProcessById(_id);
            return Posix.Unread(Input) == 0 ? process.TotalProcessorTime : null;
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or Win32Exception)
        {
            return null;
        }
    }

    /// <summary>How the child ended, as in "exited with code 1"; null if it still runs after the wait.</summary>
    public string? WaitForExit(TimeSpan limit)
    {
        var started = Stopwatch.GetTimestamp();
        while (Reap(block: false) is null && Stopwatch.GetElapsedTime(started) < limit)
        {
            Thread.Sleep(1);
        }

        return _ending;
    }

    /// <summary>Asks the child to end, by SIGTERM.</summary>
    public void Terminate()
    {
        lock (_gate)
        {
            if (_ending is null)
            {
                Posix.Kill(_id, Posix.Terminate);
            }
        }
    }

    /// <summary>Kills the child and all that it started, and waits until they have gone.</summary>
    public void Dispose()
    {
        Reap(block: true);
        Input.Dispose();
        Output.Dispose();
        _lifeline?.Dispose();
        _errors?.WaitForEnd();
    }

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
