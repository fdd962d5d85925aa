namespace Dovecote.Distributions;

/// <summary>A distribution restricted to an interval. It works in whichever tail keeps the digits.</summary>
internal sealed class Truncated : Family
{
    /// <summary>A mass that is a smaller share than this of the tail it is cut from has too few digits left.</summary>
    private const double MinShare = 1e-9;

    /// <summary>Fractions of a smaller mass would be subnormal, and lose their digits.</summary>
    private const double MinMass = 1e-290;

    /// <summary>
    /// Next to a cut, a mass below this share of the tail there loses more digits as a difference of tails than as a
    /// width times the density.
    /// </summary>
    private const double Sliver = 1e-6;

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
        double below = Between(_start, here), above = Between(here, _end);
        below = IsSliver(below, _start) ? (x - Lower) * Density((x + Lower) / 2) : below;
        above = IsSliver(above, _end) ? (Upper - x) * Density((x + Upper) / 2) : above;
        return new(Math.Clamp(below / _mass, 0, 1), Math.Clamp(above / _mass, 0, 1));
    }

    protected override double Invert(Tails tails)
    {
        var (cut, mass) = (tails.IsLow ? Lower : Upper, tails.Smaller * _mass);
        if (IsSliver(mass, tails.IsLow ? _start : _end) && Density(cut) is > 0 and var density)
        {
            return StrictlyInside(cut - (tails.Side * mass / Density(cut - (tails.Side * mass / density / 2))));
        }

        return StrictlyInside(_whole.QuantileOf(new(
            Math.Max(double.Epsilon, _start.Below + (tails.Below * _mass)),
            Math.Max(double.Epsilon, _end.Above + (tails.Above * _mass)))));
    }

    /// <summary>The whole's last reachable tail is a larger share of what is kept, unless it is cut off.</summary>
    private protected override ScoreRange FindReach()
    {
        double Side(double reach, double cutOff) =>
            (StandardNormal.Cdf(-reach) - cutOff) / _mass is > 0 and var tail
                ? -StandardNormal.Quantile(Math.Min(tail, 0.5))
                : ScoreRange.Farthest;

        return new(-Side(-_whole.Reach.Low, _start.Below), Side(_whole.Reach.High, _end.Above));
    }

    private bool IsSliver(double mass, Tails cut) => !IsDiscrete && cut.Smaller > 0 && mass < Sliver * cut.Smaller;

    private double Density(double x) => Math.Exp(_whole.LogDensity(x));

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
