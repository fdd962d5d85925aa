using System.ComponentModel;
using System.Diagnostics;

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
/// A process that ends with this one, and that Ctrl-C at the terminal does not reach, so that it can save its state.
/// How that is done is all that differs between systems.
/// </summary>
internal abstract class ChildProcess(IReadOnlyList<string> command) : IDisposable
{
    /// <summary>Makes Linux use the way of other systems, which lets the tests try it.</summary>
    private const string PortableVariable = "DOVECOTE_PORTABLE_PROCESSES";

    private const int NoSuchFile = 2;

    public string Command { get; } = CommandWords.Join(command);

    /// <summary>The last lines of standard error.</summary>
    public abstract string Errors { get; }

    public static ChildProcess Start(IReadOnlyList<string> command, WorkerOptions options, ChildOutput destination)
    {
        try
        {
            return OperatingSystem.IsLinux() && Environment.GetEnvironmentVariable(PortableVariable) is null
                ? new LinuxChild(command, options, destination)
                : new PortableChild(command, options, destination);
        }
        catch (Exception error) when (error is Win32Exception or IOException)
        {
            var advice = error is Win32Exception { NativeErrorCode: NoSuchFile }
                ? " No shell runs it: give a program on PATH or a path such as ./worker, and set variables with env."
                : "";
            throw new InvalidInputException($"Cannot start the worker '{command[0]}': {error.Message}.{advice}", error);
        }
    }

    /// <summary>
    /// Writes what its standard input has room for, and returns how much that was; null if nobody reads it any more.
    /// </summary>
    public abstract int? Write(ReadOnlySpan<byte> bytes);

    /// <summary>
    /// Waits until its output can be read or has ended, or else, if asked, until it can be written to.
    /// </summary>
    public abstract (bool CanRead, bool CanWrite) Poll(int milliseconds, bool orWritable = false);

    /// <summary>Call once it can be read; 0 at the end.</summary>
    public abstract int Read(Span<byte> buffer);

    public abstract void CloseInput();

    /// <summary>
    /// The processor time that the child has used, if it has read all that it was sent. Null too where there is no
    /// <see cref="ChildOutput.Terminal"/> to give it.
    /// </summary>
    public virtual TimeSpan? TimeUsedAfterReading() => null;

    /// <summary>How the child ended, as in "exited with code 1"; null if it still runs after the wait.</summary>
    public string? WaitForExit(TimeSpan limit)
    {
        var started = Stopwatch.GetTimestamp();
        while (Ending() is null && Stopwatch.GetElapsedTime(started) < limit)
        {
            Thread.Sleep(1);
        }

        return Ending();
    }

    /// <summary>Asks the child to end.</summary>
    public abstract void Terminate();

    /// <summary>Kills the child and all that it started, and waits until they have gone.</summary>
    public abstract void Dispose();

    /// <summary>Null while it runs.</summary>
    protected abstract string? Ending();
}
