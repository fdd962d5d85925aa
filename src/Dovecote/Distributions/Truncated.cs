namespace Dovecote.Distributions;

/// <summary>A distribution restricted to an interval. It works in whichever tail keeps the digits.</summary>
internal sealed class Truncated : Family
{
    /// <summary>A mass that is a smaller share than this of the tail it is cut from has too few digits left.</summary>
    private const double MinShare = 1e-9;

    /// <summary>Fractions of a smaller mass would be subnormal, and lose their digits.</summary>
    private const double MinMass = 1e-290;

    private readonly Distribution _whole;
    private readonly Tails _start;
    private readonly Tails _end;
    private readonly double _mass;

    public Truncated(Distribution whole, double lower, double upper)
        : base(Ends(whole, lower, upper).Lower, Ends(whole, lower, upper).Upper)
    {
        _whole = whole;
        _start = whole.TailsOf(whole.IsDiscrete ? Math.BitDecrement(Lower) : Lower);
        _end = whole.TailsOf(Upper);
        _mass = Between(_start, _end);
        InvalidInputException.ThrowUnless(
            _mass > Math.Max(MinMass, MinShare * Math.Min(_start.Smaller, _end.Smaller)),
            Text.Of($"The interval from {lower} to {upper} holds too little of the distribution's mass. ") +
            "Widen it, or move the distribution.");
    }

    public override bool IsDiscrete => _whole.IsDiscrete;

    internal override bool IsOnIntegers => _whole.IsOnIntegers;

    protected override double LogDensityAt(double x) => _whole.LogDensity(x) - Math.Log(_mass);

    protected override Tails TailsAt(double x)
    {
        var here = _whole.TailsOf(x);
        return new(Math.Clamp(Between(_start, here) / _mass, 0, 1), Math.Clamp(Between(here, _end) / _mass, 0, 1));
    }

    protected override double Invert(Tails tails)
    {
        var x = _whole.QuantileOf(new(
            Math.Max(double.Epsilon, _start.Below + (tails.Below * _mass)),
            Math.Max(double.Epsilon, _end.Above + (tails.Above * _mass))));

        // Rounding can land on an end, such as a scale of exactly 0, where the model may not be defined.
        return IsDiscrete ? x : x <= Lower ? Math.BitIncrement(Lower) : x >= Upper ? Math.BitDecrement(Upper) : x;
    }

    private static double Between(Tails from, Tails to) => from.IsLow ? to.Below - from.Below : from.Above - to.Above;

    private static (double Lower, double Upper) Ends(Distribution whole, double lower, double upper)
    {
        InvalidInputException.ThrowUnless(
            lower <= upper,
            Text.Of($"A truncation's lower end must be below its upper end, but they are {lower} and {upper}."));
        var (from, to) = whole.IsOnIntegers ? (Math.Ceiling(lower), Math.Floor(upper)) : (lower, upper);
        from = Math.Max(from, whole.Lower);
        to = Math.Min(to, whole.Upper);
        InvalidInputException.ThrowUnless(
            from <= to,
            Text.Of($"The interval from {lower} to {upper} holds none of the values, ") +
            Text.Of($"which run from {whole.Lower} to {whole.Upper}."));
        return (from, to);
    }
}
