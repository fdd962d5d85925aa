namespace Dovecote;

/// <summary>The mean and variance of a stream of numbers (Welford 1962).</summary>
internal struct RunningMoments
{
    private double _mean;
    private double _squares;

    public long Count { get; private set; }

    public readonly double Mean => Count > 0 ? _mean : double.NaN;

    /// <summary>The unbiased estimate; NaN for fewer than two numbers.</summary>
    public readonly double Variance => Count > 1 ? _squares / (Count - 1) : double.NaN;

    /// <summary>The moments of two streams together (Chan, Golub and LeVeque 1979).</summary>
    public static RunningMoments Pool(RunningMoments a, RunningMoments b)
    {
        double gap = b._mean - a._mean, share = (double)b.Count / (a.Count + b.Count);
        return new()
        {
            Count = a.Count + b.Count,
            _mean = a._mean + (share * gap),
            _squares = a._squares + b._squares + (gap * gap * share * a.Count),
        };
    }

    public void Add(double value)
    {
        var deviation = value - _mean;
        _mean += deviation / ++Count;
        _squares += deviation * (value - _mean);
    }
}
