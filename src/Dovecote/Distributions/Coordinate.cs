namespace Dovecote.Distributions;

/// <summary>
/// How a coordinate picks a value of a distribution: as a cumulative probability, or as that probability's normal
/// score, which keeps its digits in both tails.
/// </summary>
internal readonly record struct Coordinate(bool IsScore)
{
    public static Coordinate[] Of(ReadOnlySpan<bool> isScore) =>
        Array.ConvertAll(isScore.ToArray(), score => new Coordinate(score));

    /// <summary>The coordinate of the median.</summary>
    public double Middle => IsScore ? 0 : 0.5;

    public double Value(Distribution distribution, double z) =>
        IsScore ? distribution.AtScore(z) : distribution.Quantile(z);

    /// <summary>The value that has as much probability above it as z stands for.</summary>
    public double MirroredValue(Distribution distribution, double z) =>
        IsScore ? distribution.AtScore(-z) : distribution.UpperQuantile(z);

    /// <summary>Turns a derivative with respect to the value x into one with respect to z.</summary>
    public double Pull(Distribution distribution, double z, double x, double derivative)
    {
        if (!IsScore)
        {
            return derivative * Math.Exp(-distribution.LogDensity(x));
        }

        // Where the value stands still, as at the last double of its support, the model's slope may be infinite.
        var slope = distribution.SlopeAtScore(z, x);
        return slope == 0 ? 0 : derivative * Math.Min(slope, double.MaxValue);
    }

    /// <summary>The coordinate that gives x.</summary>
    public double Locate(Distribution distribution, double x)
    {
        if (IsScore)
        {
            return distribution.ScoreOf(x);
        }

        // Bisection needs only the quantile function, which is all that some priors offer.
        double low = 0, high = 1;
        for (var step = 0; step < 53; step++)
        {
            var middle = (low + high) / 2;
            (low, high) = distribution.Quantile(middle) < x ? (middle, high) : (low, middle);
        }

        return high;
    }
}
