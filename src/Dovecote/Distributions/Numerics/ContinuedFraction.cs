namespace Dovecote.Distributions;

/// <summary>b0 + a1 / (b1 + a2 / (b2 + ...)), one term at a time (Lentz 1976).</summary>
internal struct ContinuedFraction(double first)
{
    private double _numerators = first;
    private double _denominators;

    public double Value { get; private set; } = first;

    public bool HasConverged { get; private set; }

    public void Add(double a, double b)
    {
        _numerators = b + (a / _numerators);
        _denominators = 1 / (b + (a * _denominators));
        var change = _numerators * _denominators;
        Value *= change;
        HasConverged = !(Math.Abs(change - 1) > 3e-16);
    }
}
