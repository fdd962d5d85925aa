namespace Dovecote.Distributions;

// A distribution as a function of a normal score. These defaults use nothing but its two quantile functions.
public abstract partial class Distribution
{
    /// <summary>Within this score every quantile function is trusted, so few runs ever measure a reach.</summary>
    private protected const double Ordinary = 8;

    private Lazy<ScoreRange>? _reach;

    /// <summary>The scores that still give different values, or the nearest double to the true one.</summary>
    internal ScoreRange Reach => (_reach ??= new(FindReach, LazyThreadSafetyMode.PublicationOnly)).Value;

    /// <summary>The quantile at a normal score, which is clamped to the reach.</summary>
    internal virtual double AtScore(double score) => QuantileOf(Tails.FromNormalScore(Reachable(score)));

    /// <summary>The derivative of <see cref="AtScore"/>, whose value there is x.</summary>
    internal virtual double SlopeAtScore(double score, double x)
    {
        // Wide enough to span many of the steps in which a probability nears 1.
        var step = score > 5 && Reach.High <= ScoreRange.EndOfCube ? 0.05 : 1e-4;
        return (AtScore(score + step) - AtScore(score - step)) / (2 * step);
    }

    /// <summary>A score that gives x. For a discrete value, it is well inside the range of those that do.</summary>
    internal virtual double ScoreOf(double x)
    {
        var first = FirstScore(value => value >= x);
        if (!IsDiscrete)
        {
            return first;
        }

        Tails from = Tails.FromNormalScore(first), to = Tails.FromNormalScore(FirstScore(value => value > x));
        return new Tails((from.Below + to.Below) / 2, (from.Above + to.Above) / 2).NormalScore;
    }

    private protected double Reachable(double score) => Math.Abs(score) <= Ordinary ? score : Reach.Clamp(score);

    private protected virtual ScoreRange FindReach() => new(-MeasureReach(-1), MeasureReach(1));

    /// <summary>
    /// Walks out along one tail, until the quantile fails, turns back or stands still. One that is computed from 1 - p
    /// does so just beyond the end of the cube.
    /// </summary>
    private double MeasureReach(int side)
    {
        double At(double score)
        {
            try
            {
                return side * QuantileOf(Tails.FromNormalScore(side * score));
            }
            catch (Exception error) when (error is ModelFailureException or ArithmeticException or ArgumentException)
            {
                return double.NaN;
            }
        }

        double reach = ScoreRange.EndOfCube, value = At(reach), before = reach;
        if (!double.IsFinite(value))
        {
            return Ordinary;
        }

        for (var score = Ordinary + 1; score <= ScoreRange.Farthest; score++)
        {
            var next = At(score);
            if (!double.IsFinite(next) || next < value)
            {
                return reach;
            }

            // The value at which a continuous quantile comes to rest may be the very end of the support.
            if (next == value && !IsDiscrete)
            {
                return before;
            }

            (before, reach, value) = (reach, score, next);
        }

        return IsDiscrete && value == At(Ordinary + 1) ? ScoreRange.EndOfCube : reach;
    }

    private double FirstScore(Func<double, bool> isReached)
    {
        double low = -ScoreRange.Farthest, high = ScoreRange.Farthest;
        for (var step = 0; step < 60; step++)
        {
            // The first cuts settle whether the tails need be looked at.
            var middle = low < -Ordinary && high > -Ordinary ? -Ordinary
                : low < Ordinary && high > Ordinary ? Ordinary
                : (low + high) / 2;
            (low, high) = isReached(AtScore(middle)) ? (low, middle) : (middle, high);
        }

        return Reachable(high);
    }
}
