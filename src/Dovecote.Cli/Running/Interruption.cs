using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Dovecote.Cli;

/// <summary>Turns a request to stop into a cancellation. A later signal ends the process at once.</summary>
internal sealed partial class Interruption : IDisposable
{
    private const int Interrupt = 2;
    private const nint DefaultAction = 0;
    private const nint Ignore = 1;

    /// <summary>
    /// Launchers such as timeout and mpirun deliver one request twice: to the process, and to its group.
    /// </summary>
    private static readonly TimeSpan Echo = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _registrations;
    private long _first;

    public Interruption()
    {
        // A script's background jobs start with SIGINT ignored, and .NET would leave it so.
        if (!OperatingSystem.IsWindows()
            && SetAction(Interrupt, DefaultAction) is not (DefaultAction or Ignore) and var handler)
        {
            SetAction(Interrupt, handler);
        }

        PosixSignal[] signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, .. Others];
        _registrations = Array.ConvertAll(signals, signal => PosixSignalRegistration.Create(signal, Handle));
    }

    public CancellationToken Token => _source.Token;

    /// <summary>
    /// On Linux SIGUSR1 and SIGUSR2, by which schedulers warn of the end; on macOS .NET itself uses the first. On
    /// Windows Ctrl-Break, the only request that one program can send another.
    /// </summary>
    private static PosixSignal[] Others => OperatingSystem.IsLinux() ? [(PosixSignal)10, (PosixSignal)12]
        : OperatingSystem.IsWindows() ? [PosixSignal.SIGQUIT]
        : [];

    /// <summary>The source has no timer to release, and a signal may still be on its way to it.</summary>
    public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());

    [LibraryImport("libc", EntryPoint = "signal")]
    private static partial nint SetAction(int signal, nint action);

    private void Handle(PosixSignalContext signal)
    {
        var first = Interlocked.CompareExchange(ref _first, Stopwatch.GetTimestamp(), 0);
        signal.Cancel = first == 0 || Stopwatch.GetElapsedTime(first) < Echo;
        _source.Cancel();
    }
}
