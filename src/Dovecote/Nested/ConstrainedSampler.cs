namespace Dovecote;

/// <summary>Samples the constrained prior (Skilling 2006): a model with our kernel, or replicas with theirs.</summary>
/// <remarks>
/// Calls that make points are collective. They fill the slots that live on this rank, each from its own stream.
/// </remarks>
internal abstract class ConstrainedSampler
{
    /// <summary>The columns of a draw.</summary>
    public abstract IReadOnlyList<string> Names { get; }

    /// <summary>The length of <see cref="LivePoint.Values"/>.</summary>
    public abstract int Width { get; }

    /// <summary>Advice on what the new points have shown, if there is any.</summary>
    public virtual string? Warning => null;

    /// <summary>The highest tilt that counts as equal to the given one.</summary>
    public virtual double Ceiling(double tilt) => tilt;

    /// <summary>Draws from the reference. Some may be impossible.</summary>
    public abstract void Draw(RandomStream streams, LivePoint[] slots);

    /// <summary>Throws if a whole population of draws shows that they are not random.</summary>
    public virtual void CheckDraws(List<LivePoint> draws)
    {
    }

    /// <summary>
    /// Draws from the reference above a threshold, starting each chain from its parent among the live points.
    /// </summary>
    public abstract void SampleAbove(
        RandomStream streams, List<LivePoint> live, int[] parents, double threshold, LivePoint[] slots);

    public virtual void Save(BinaryWriter writer)
    {
    }
}
