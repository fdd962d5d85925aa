using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// One task's view of the log posterior in unbounded coordinates, within an allowance of evaluations. Once that is
/// spent every point seems impossible, so the loops above end by themselves.
/// </summary>
internal sealed class Probe(ModelWalker walker, Space original)
{
    /// <summary>Where a tail starts: 2% of the prior lies beyond.</summary>
    private const double TailScore = 2;

    /// <summary>In a tail, this about halves the distance to the bound.</summary>
    private const double StepInTail = 0.3;

    private readonly Point _point = new(walker.Space.Dimension);
    private long _first;
    private long _allowance;

    public Space Space => walker.Space;

    public int Dimension => walker.Space.Dimension;

    public RandomStream Random => walker.Random;

    public bool HasGradient => walker.Model.HasGradient && Objective is null;

    /// <summary>What to climb in place of the log posterior, given a possible point with that as its density.</summary>
    public Func<Point, double>? Objective { get; set; }

    /// <summary>The evaluations since <see cref="Begin"/>.</summary>
    public long Used => walker.Tally.Evaluations - _first;

    /// <summary>Whether a point was refused for want of allowance.</summary>
    public bool IsSpent { get; private set; }

    /// <summary>The model's latest failure since <see cref="Begin"/>, if it has failed.</summary>
    public string? Failure => walker.SurvivedFailure;

    /// <summary>The latest point evaluated.</summary>
    public Point Last => _point;

    public double Value => _point.LogDensity;

    /// <summary>Whether a coordinate is the normal score of a bounded one.</summary>
    public bool IsScore(int index) => original.IsBounded(index);

    /// <summary>
    /// The longest step that takes no normal score far into a new tail. There the bounded coordinate hardly moves, and
    /// a climb that overshoots finds no slope to lead it back.
    /// </summary>
    public double LongestStep(ReadOnlySpan<double> place, ReadOnlySpan<double> direction)
    {
        var longest = double.PositiveInfinity;
        for (var i = 0; i < place.Length; i++)
        {
            var along = direction[i] > 0 ? place[i] : -place[i];
            var room = Math.Max(TailScore - along, StepInTail);
            longest = IsScore(i) ? Math.Min(longest, room / Math.Abs(direction[i])) : longest;
        }

        return longest;
    }

    public void Begin(RandomStream streams, long task, long allowance)
    {
        walker.Random.BecomeSplit(streams, task);
        walker.SurvivedFailure = null;
        _first = walker.Tally.Evaluations;
        _allowance = allowance;
        IsSpent = false;
    }

    public Move At(ReadOnlySpan<double> place, bool withGradient = false)
    {
        place.CopyTo(_point.Position);
        return Evaluate(withGradient);
    }

    /// <summary>Evaluates origin + distance * direction.</summary>
    public Move Along(ReadOnlySpan<double> origin, double distance, ReadOnlySpan<double> direction)
    {
        Vectors.AddScaled(origin, distance, direction, _point.Position);
        return Evaluate(withGradient: false);
    }

    private async Move Evaluate(bool withGradient)
    {
        IsSpent |= Used >= _allowance;
        await (IsSpent ? walker.Reject(_point) : withGradient ? walker.Differentiate(_point) : walker.Evaluate(_point));
        if (Objective is not null && double.IsFinite(_point.LogDensity))
        {
            _point.LogDensity = Objective(_point);
        }
    }
}
