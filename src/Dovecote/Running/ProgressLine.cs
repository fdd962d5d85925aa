using System.Diagnostics;

namespace Dovecote;

/// <summary>Turns the progress of each stage into that of the whole run, with the time left.</summary>
/// <param name="listener">Null where nobody listens, as off rank 0.</param>
/// <param name="clock">The run's.</param>
internal sealed class ProgressLine(Action<RunProgress>? listener, Stopwatch clock)
{
    /// <summary>Less progress than this is mostly the noise of the fraction itself.</summary>
    private const double MinProgress = 0.005;

    /// <summary>As often as an eye can follow.</summary>
    private static readonly long IntervalTicks = Clock.Ticks(0.1);

    private (double Fraction, TimeSpan Time)? _origin;
    private (double Fraction, TimeSpan Time) _nextOrigin;
    private double _fraction;
    private long _nextReport;
    private string? _stage;

    /// <summary>Whether a report would be heard now; ask before wording one in a hot loop.</summary>
    public bool IsWanted => listener is not null && Stopwatch.GetTimestamp() >= _nextReport;

    /// <summary>The part of the whole run that the fractions reported are fractions of.</summary>
    public (double From, double To) Phase { get; set; } = (0, 1);

    public void Report(string stage, double fraction, RoundSummary? round = null)
    {
        _nextReport = Stopwatch.GetTimestamp() + IntervalTicks;
        _stage = stage;
        _fraction = Math.Max(_fraction, Phase.From + ((Phase.To - Phase.From) * Math.Clamp(fraction, 0, 1)));
        listener?.Invoke(new() { Stage = stage, Fraction = _fraction, Remaining = Remaining(), Round = round });
    }

    /// <summary>Reports the start of a stage at once, and the rest of it as often as is wanted.</summary>
    public void ReportStage(string stage, double fraction)
    {
        if (IsWanted || stage != _stage)
        {
            Report(stage, fraction);
        }
    }

    /// <summary>Starts again, for a further pass whose length was not known before.</summary>
    public void Restart(double firstPhaseEnd)
    {
        Phase = (0, firstPhaseEnd);
        _fraction = 0;
        _origin = null;
    }

    /// <summary>
    /// From the later part of the run so far. The start is no guide: code is still being compiled, and a resumed run
    /// races through what it has done before.
    /// </summary>
    private TimeSpan? Remaining()
    {
        var now = clock.Elapsed;
        if (_origin is null || now > 2 * _nextOrigin.Time)
        {
            _origin = _origin is null ? (_fraction, now) : _nextOrigin;
            _nextOrigin = (_fraction, now);
        }

        var (from, since) = _origin.Value;
        var seconds = (now - since).TotalSeconds * (1 - _fraction) / (_fraction - from);
        return _fraction - from > MinProgress && seconds is >= 0 and < 1e9 ? TimeSpan.FromSeconds(seconds) : null;
    }
}
