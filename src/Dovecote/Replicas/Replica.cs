using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// A state that can be explored at a level: all that a coordinator sees of a model or a foreign sampler.
/// </summary>
internal abstract class Replica(RandomStream random)
{
    public RandomStream Random => random;

    /// <summary>The columns of a draw; none if the replica cannot describe itself.</summary>
    public abstract IReadOnlyList<string> Names { get; }

    public abstract bool CanSave { get; }

    /// <summary>The state's coordinates, where it has any.</summary>
    public virtual ReadOnlySpan<double> Position => [];

    /// <summary>
    /// The reference draws that the latest exploration made, and whether the last of them was possible.
    /// </summary>
    public (int Made, bool Kept) ReferenceDraws { get; protected set; }

    /// <summary>The log density of the state at the level where it was last explored.</summary>
    public abstract double LogDensity { get; }

    /// <summary>Finds a state of positive density at a level.</summary>
    /// <param name="level">Where the replica will be explored first.</param>
    /// <param name="hasReference">
    /// Whether the path reaches beta 0, so that a foreign sampler may be asked to draw there.
    /// </param>
    public abstract Move Start(Level level, bool hasReference);

    /// <summary>Updates a level's tuning from its history, if there is one, and then by trial moves.</summary>
    public virtual Move Tune(Level level, PointSet? history, ArraySegment<double> tuning) => Move.Done;

    /// <summary>
    /// Takes steps that leave a level invariant; at a reference that can be drawn from, draws afresh.
    /// </summary>
    public abstract Move Explore(Level level, ArraySegment<double> tuning, int steps);

    /// <summary>
    /// log p_to(state) - log p_from(state), where <paramref name="from"/> is the distribution last explored.
    /// </summary>
    public abstract double LogRatio(in Level from, in Level to);

    /// <summary>Writes the state as a draw. <paramref name="drawRandom"/> belongs to that draw.</summary>
    public abstract void Describe(RandomStream drawRandom, Span<double> draw);

    /// <inheritdoc cref="IWrappedReplica.Record"/>
    public virtual string[] Record(long number) => [];

    public abstract void Save(BinaryWriter writer);

    /// <summary>Takes on a saved state, now at <paramref name="level"/>.</summary>
    public abstract void Load(BinaryReader reader, Level level);

    /// <summary>Lets go of a replica that is dropped before the run ends.</summary>
    public virtual void Release()
    {
    }
}
