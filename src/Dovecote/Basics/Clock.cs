using System.Diagnostics;

namespace Dovecote;

/// <summary>Times very short calls.</summary>
internal static class Clock
{
    /// <summary>Thirty years: as good as for ever, and still within what timers take.</summary>
    private const double MaxSeconds = 1e9;

    private static readonly long ReadingCost = MeasureReadingCost();

    /// <summary>Ticks since a timestamp, less the cost of reading the clock.</summary>
    public static long Since(long started) => Math.Max(0, Stopwatch.GetTimestamp() - started - ReadingCost);

    public static long Ticks(double seconds) => (long)(seconds * Stopwatch.Frequency);

    /// <summary>A time that a user gave, however long.</summary>
    public static TimeSpan Span(double seconds) => TimeSpan.FromSeconds(Math.Min(seconds, MaxSeconds));

    private static long MeasureReadingCost()
    {
        var least = long.MaxValue;
        for (var i = 0; i < 32; i++)
        {
            var first = Stopwatch.GetTimestamp();
            least = Math.Min(least, Stopwatch.GetTimestamp() - first);
        }

        return least;
    }
}
