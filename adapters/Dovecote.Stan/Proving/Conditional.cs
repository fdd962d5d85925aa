namespace Dovecote.Stan;

/// <summary>The density of some pieces of parameters given others, which can be integrated over those pieces.</summary>
/// <param name="Pieces">What it is a density of.</param>
/// <param name="Parts">The summands of the prior that make it up; none if it is flat.</param>
/// <param name="Parents">What it depends on.</param>
/// <param name="Mass">The log of the integral. Unless that is known, the prior must subtract it.</param>
internal sealed record Conditional(Piece[] Pieces, Scalar[] Parts, Scalar[] Parents, Scalar Mass)
{
    /// <summary>How to draw the elements, or at least points of the right place and scale.</summary>
    public Recipe[] Recipes { get; init; } = [];
}

/// <summary>An element, times a weight and plus a shift, follows a law between two limits.</summary>
internal sealed record Recipe(Scalar Element, Law Law, Scalar Lower, Scalar Upper)
{
    public double Weight { get; init; } = 1;

    public Scalar? Shift { get; init; }

    public Scalar[] Parents => [.. Law.Arguments, Lower, Upper, .. Shift is null ? [] : (Scalar[])[Shift]];

    /// <summary>Null if a parent cannot be worked out, or rounding leaves no room between the limits.</summary>
    public double? Draw(RandomStream random, Dictionary<Scalar, double> values)
    {
        if (Law.With(Array.ConvertAll(Law.Arguments, argument => argument.Evaluate(values))) is not { } law)
        {
            return null;
        }

        double lower = Lower.Evaluate(values), upper = Upper.Evaluate(values), from = law.Cdf(lower);
        var share = from + (random.NextOpen() * (law.Cdf(upper) - from));
        var x = share is > 0 and < 1 ? law.Quantile(share) : double.NaN;
        var element = (x - (Shift?.Evaluate(values) ?? 0)) / Weight;
        return x > lower && x < upper && double.IsFinite(element) ? element : null;
    }
}
