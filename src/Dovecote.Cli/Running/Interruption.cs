using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Dovecote.Cli;

/// <summary>Turns SIGINT and SIGTERM into a cancellation. A later signal ends the process at once.</summary>
internal sealed class Interruption : IDisposable
{
    /// <summary>Launchers such as timeout and mpirun deliver one request twice: to the process, and to its group.</summary>
    private static readonly TimeSpan Echo = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _registrations;
    private long _first;

    public Interruption() =>
        _registrations = [PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle), PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle)];

    public CancellationToken Token => _source.Token;

    /// <summary>The source has no timer to release, and a signal may still be on its way to it.</summary>
    public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());

    private void Handle(PosixSignalContext signal)
    {
        var first = Interlocked.CompareExchange(ref _first, Stopwatch.GetTimestamp(), 0);
        signal.Cancel = first == 0 || Stopwatch.GetElapsedTime(first) < Echo;
        _source.Cancel();
    }
}
