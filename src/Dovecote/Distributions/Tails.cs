namespace Dovecote.Distributions;

/// <summary>
/// The probabilities on the two sides of a point. They sum to 1, and the smaller keeps all its digits.
/// </summary>
/// <param name="Below">The probability of a value no greater than the point.</param>
/// <param name="Above">The probability of a greater value.</param>
public readonly record struct Tails(double Below, double Above)
{
    internal bool IsLow => Below <= Above;

    internal double Smaller => IsLow ? Below : Above;

    /// <summary>-1 below the median and 1 above it.</summary>
    internal double Side => IsLow ? -1 : 1;

    internal Tails Swapped => new(Above, Below);

    internal double LogBelow => IsLow ? Math.Log(Below) : Elementary.Log1P(-Above);

    internal double LogAbove => Swapped.LogBelow;

    internal double LogOdds => Smaller > 1e-300 ? Math.Log(Below / Above) : Math.Log(Below) - Math.Log(Above);

    internal double NormalScore => IsLow ? StandardNormal.Quantile(Below) : -StandardNormal.Quantile(Above);

    /// <summary>The tails for a cumulative probability.</summary>
    public static Tails FromBelow(double below) => new(below, 1 - below);

    /// <summary>The tails for a survival probability.</summary>
    public static Tails FromAbove(double above) => new(1 - above, above);

    /// <summary>
    /// The tails of a distribution that is symmetric about 0, from the probability beyond z on its own side.
    /// </summary>
    internal static Tails Symmetric(double z, double beyond) => z < 0 ? FromBelow(beyond) : FromAbove(beyond);

    internal static Tails FromLogAbove(double logAbove) => new(-Elementary.ExpM1(logAbove), Math.Exp(logAbove));

    internal static Tails FromLogOdds(double logOdds)
    {
        var odds = Math.Exp(-Math.Abs(logOdds));
        return Symmetric(logOdds, odds / (1 + odds));
    }

    internal static Tails FromNormalScore(double z) => Symmetric(z, StandardNormal.Cdf(-Math.Abs(z)));

    /// <summary>
    /// Whether this cumulative probability is at least the other, compared where the other has its digits.
    /// </summary>
    internal bool Reaches(Tails other) => other.IsLow ? Below >= other.Below : Above <= other.Above;
}
