namespace Dovecote;

/// <summary>
/// Estimates the time left from the later part of the run so far. The start is no guide: code is still being compiled,
/// and a resumed run races through what it has done before.
/// </summary>
internal sealed class Pace
{
    /// <summary>Less progress than this is mostly the noise of the fraction itself.</summary>
    private const double MinProgress = 0.005;

    private (double Fraction, TimeSpan Time)? _origin;
    private (double Fraction, TimeSpan Time) _next;

    /// <summary>Null until it can be told.</summary>
    public TimeSpan? Remaining(double fraction, TimeSpan now)
    {
        if (_origin is null || now > 2 * _next.Time)
        {
            _origin = _origin is null ? (fraction, now) : _next;
            _next = (fraction, now);
        }

        var (from, since) = _origin.Value;
        var seconds = (now - since).TotalSeconds * (1 - fraction) / (fraction - from);
        return fraction - from > MinProgress && seconds is >= 0 and < 1e9 ? TimeSpan.FromSeconds(seconds) : null;
    }
}
