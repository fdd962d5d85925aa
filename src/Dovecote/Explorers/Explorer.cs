namespace Dovecote.Explorers;

/// <summary>
/// An immutable description of a Markov kernel, from which each chain gets its own <see cref="Kernel"/>.
/// </summary>
public abstract partial record Explorer
{
    /// <summary>
    /// Whether the kernel calls <see cref="Walker.Differentiate"/>. It then moves in an unbounded space.
    /// </summary>
    public virtual bool NeedsGradient => false;

    /// <summary>A kernel with its own buffers, for one chain.</summary>
    public abstract Kernel CreateKernel(Space space);
}

/// <summary>
/// Moves one walker while leaving its density invariant. A kernel keeps nothing between steps: what it learns goes in
/// a vector of tuning values, which belongs to a temperature and changes only between rounds or in warm-up.
/// </summary>
public abstract class Kernel
{
    /// <summary>The length of the tuning vector.</summary>
    public virtual int TuningLength => 0;

    /// <summary>Writes the tuning to start from.</summary>
    public virtual void Reset(Span<double> tuning)
    {
    }

    /// <summary>Updates the tuning from states recently visited at its temperature; there are at least two.</summary>
    public virtual void Learn(PointSet history, Span<double> tuning)
    {
    }

    /// <summary>
    /// Updates the tuning by trial moves of the walker, after <see cref="Reset"/> or <see cref="Learn"/>.
    /// </summary>
    public virtual Move Calibrate(Walker walker, ArraySegment<double> tuning) => Move.Done;

    /// <summary>One transition. The tuning must not change.</summary>
    public abstract Move Advance(Walker walker, ArraySegment<double> tuning);
}
