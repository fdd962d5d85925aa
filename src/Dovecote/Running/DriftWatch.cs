using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Evaluates one point again from time to time, to notice a model that starts to drift after the preflight. The times
/// double, so that this costs only the logarithm of the run.
/// </summary>
/// <param name="model">The user's model.</param>
/// <param name="point">A point as the preflight evaluated it.</param>
internal sealed class DriftWatch(Model model, Point point)
{
    /// <summary>A short run is checked only at its end.</summary>
    private const int FirstTime = 16;

    private readonly ModelWalker _walker = new(model, new(0), NaNPolicy.Reject, queue: null);
    private long _steps;

    /// <summary>The most checks in a run of so many evaluations, those at its end included.</summary>
    public static int MostChecks(long evaluations) => (int)Math.Log2(evaluations);

    public void CheckAtTimes()
    {
        if (++_steps >= FirstTime && long.IsPow2(_steps))
        {
            Check();
        }
    }

    public void Check()
    {
        _walker.Current.CopyFrom(point);
        _ = _walker.Evaluate(_walker.Current);
        Preflight.RequireSame(model, point.LogDensity, _walker.Current);
    }
}
