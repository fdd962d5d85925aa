namespace Dovecote.Distributions;

/// <summary>A weighted choice among univariate distributions: all continuous, or all on the integers.</summary>
public sealed class Mixture : Family
{
    private readonly Distribution[] _components;
    private readonly double[] _weights;
    private DiscreteInverse? _inverse;

    /// <summary>Mixes components in proportion to their weights, or equally.</summary>
    public Mixture(IReadOnlyList<Distribution> components, IReadOnlyList<double>? weights = null)
        : base(
            components.Select(part => part.Lower).DefaultIfEmpty().Min(),
            components.Select(part => part.Upper).DefaultIfEmpty().Max())
    {
        _components = [.. components];
        _weights = Require.Weights(weights, components.Count);
        IsDiscrete = components.Any(part => part.IsDiscrete);
        InvalidInputException.ThrowUnless(
            !IsDiscrete || components.All(part => part.IsOnIntegers),
            "A mixture's components must all be continuous or all be on the integers. " +
            "Write a spike as a narrow normal.");
    }

    /// <summary>The distributions that are mixed.</summary>
    public IReadOnlyList<Distribution> Components => _components;

    /// <summary>Each component's probability.</summary>
    public IReadOnlyList<double> Weights => _weights;

    /// <inheritdoc/>
    public override bool IsDiscrete { get; }

    /// <inheritdoc/>
    public override double Mean => Average(part => part.Mean);

    /// <inheritdoc/>
    public override double Variance
    {
        get
        {
            var mean = Mean;
            return Average(part => part.Variance + Math.Pow(part.Mean - mean, 2));
        }
    }

    /// <inheritdoc/>
    protected override double LogDensityAt(double x)
    {
        var total = double.NegativeInfinity;
        for (var k = 0; k < _components.Length; k++)
        {
            total = LogSpace.Add(total, Math.Log(_weights[k]) + _components[k].LogDensity(x));
        }

        return total;
    }

    /// <inheritdoc/>
    protected override Tails TailsAt(double x)
    {
        double below = 0, above = 0;
        for (var k = 0; k < _components.Length; k++)
        {
            var tails = _components[k].TailsOf(x);
            below = below + (_weights[k] * tails.Below);
            above = above + (_weights[k] * tails.Above);
        }

        return new(Math.Min(1, below), Math.Min(1, above));
    }

    /// <inheritdoc/>
    protected override double Invert(Tails tails) =>
        IsDiscrete ? (_inverse ??= new(this)).At(tails) : base.Invert(tails);

    private protected override ScoreRange FindReach() =>
        new(_components.Max(part => part.Reach.Low), _components.Min(part => part.Reach.High));

    private double Average(Func<Distribution, double> figure) =>
        _components.Zip(_weights, (part, weight) => weight > 0 ? weight * figure(part) : 0).Sum();
}
