namespace Dovecote;

/// <summary>The normal scores that a map can still tell apart.</summary>
internal readonly record struct ScoreRange(double Low, double High)
{
    /// <summary>The tail beyond this score, 6e-300, is near the least that a double holds in full.</summary>
    public const double Farthest = 37;

    /// <summary>The score of the last double below 1.</summary>
    public const double EndOfCube = 8.209536151601387;

    /// <summary>For a distribution whose two tails are both known.</summary>
    public static ScoreRange Whole => new(-Farthest, Farthest);

    /// <summary>For a map that takes a cumulative probability.</summary>
    public static ScoreRange ThroughCube => new(-Farthest, EndOfCube);

    public double Clamp(double score) => score < Low ? Low : score > High ? High : score;
}
