namespace Dovecote;

/// <summary>What chains report. It is all whole numbers, so sums over ranks are exact in any order.</summary>
internal struct ChainReport
{
    /// <summary>Evaluations for each slice along an axis with a tuned bracket.</summary>
    public Rate Axes;

    /// <summary>Evaluations for each slice along a difference.</summary>
    public Rate Differences;

    /// <summary>Accepted jumps.</summary>
    public Rate ModeJumps;

    /// <summary>Coordinates that ended at least as far from their start as they were halfway.</summary>
    public Rate Drift;
}
