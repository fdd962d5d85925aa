namespace Dovecote.Stan;

/// <summary>Where a value lies, whatever the parameters are. Its ends are NaN if that is not known.</summary>
internal readonly record struct Interval(double Low, double High)
{
    public static Interval Unknown => new(double.NaN, double.NaN);

    public static Interval Line => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval Positive => new(0, double.PositiveInfinity);

    public static Interval Unit => new(0, 1);

    public bool IsUnknown => double.IsNaN(Low) || double.IsNaN(High);

    /// <summary>The range of the absolute value.</summary>
    public Interval Magnitude => IsUnknown ? Positive : new(Math.Max(0, Math.Max(Low, -High)), Math.Max(-Low, High));

    public Interval Inverse => Low < 0 && High > 0 ? Line
        : new(High == 0 ? double.NegativeInfinity : 1 / High, Low == 0 ? double.PositiveInfinity : 1 / Low);

    public static Interval operator +(Interval a, Interval b) => new(a.Low + b.Low, a.High + b.High);

    public static Interval operator *(Interval a, Interval b)
    {
        // An infinite end is never reached, so zero times it is zero.
        static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;
        return a.IsUnknown || b.IsUnknown
            ? Unknown
            : Between(Times(a.Low, b.Low), Times(a.Low, b.High))
                .With(Between(Times(a.High, b.Low), Times(a.High, b.High)));
    }

    public Interval With(Interval other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    /// <summary>Its image under a monotonic function.</summary>
    public Interval Map(Func<double, double> function) => Between(function(Low), function(High));

    /// <summary>Whether some of it is known to lie outside another.</summary>
    public bool Leaves(Interval other) => Low < other.Low || High > other.High;

    private static Interval Between(double a, double b) => new(Math.Min(a, b), Math.Max(a, b));
}
