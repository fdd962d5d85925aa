using System.Diagnostics;

namespace Dovecote;

/// <summary>Ends a run that was asked to stop and has not, in the middle of its step.</summary>
internal sealed class Grace(CancellationToken cancellation)
{
    /// <summary>Time for a short step to end by itself, with a checkpoint and the results so far.</summary>
    private static readonly long Ticks = Clock.Ticks(1);

    private long _cancelledAt;

    public void StopIfOverdue()
    {
        if (cancellation.IsCancellationRequested
            && Interlocked.CompareExchange(ref _cancelledAt, Stopwatch.GetTimestamp(), 0) is not 0 and var since
            && Stopwatch.GetTimestamp() - since > Ticks)
        {
            throw new OperationCanceledException("The run was interrupted.", cancellation);
        }
    }
}
