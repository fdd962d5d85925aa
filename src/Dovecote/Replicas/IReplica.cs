namespace Dovecote;

/// <summary>A state of any kind, such as a tree or a lattice of spins, with its own way of exploring.</summary>
/// <remarks>The evidence is the ratio of the normalising constants at beta 1 and beta 0.</remarks>
public interface IReplica
{
    /// <summary>
    /// The unnormalised log density of the current state at a point of the path from reference (0) to target (1).
    /// </summary>
    double LogDensity(double beta);

    /// <summary>
    /// Moves the state, leaving the density at <paramref name="beta"/> invariant. At 0, draws from the reference.
    /// </summary>
    void Explore(double beta, RandomStream random);
}

/// <summary>A replica that can describe its state in numbers, so that results hold draws.</summary>
public interface IDrawableReplica : IReplica
{
    /// <summary>The columns of a draw.</summary>
    IReadOnlyList<string> Names { get; }

    /// <summary>Writes one number for each name.</summary>
    void WriteDraw(Span<double> draw);
}

/// <summary>A replica that can be checkpointed.</summary>
public interface ISaveableReplica : IReplica
{
    /// <summary>The whole state, with any random generator of the replica's own.</summary>
    byte[] Save();

    /// <summary>Takes on a state that a replica of the same source saved.</summary>
    void Load(ReadOnlySpan<byte> state);
}

/// <summary>A replica that nested sampling can drive. Its log-likelihood is LogDensity(1) - LogDensity(0).</summary>
public interface IThresholdReplica : ISaveableReplica
{
    /// <summary>
    /// Moves the state, leaving invariant the reference restricted to log-likelihoods above the threshold.
    /// </summary>
    void ExploreAbove(double threshold, RandomStream random);
}

/// <summary>A replica in another process, which learns at run time what it can do and has its own generator.</summary>
internal interface IRemoteReplica : IDrawableReplica, IThresholdReplica
{
    ReplicaAbilities Abilities { get; }

    /// <summary>
    /// Exactly the value that <see cref="IThresholdReplica.ExploreAbove"/> compares, which a difference would round.
    /// </summary>
    double LogLikelihood();

    /// <summary>
    /// Restarts the replica's own generator, so that copies of one state go separate ways. Needs Reseed.
    /// </summary>
    void Reseed(long seed);
}

/// <summary>What a worker can do besides, if its <see cref="ReplicaSource"/> has tuning or files.</summary>
internal interface IWrappedReplica
{
    void Explore(double beta, ReadOnlySpan<double> tuning);

    /// <summary>Improves a temperature's tuning by trial moves.</summary>
    void Tune(double beta, Span<double> tuning);

    /// <summary>The state as the text of a numbered draw, for each file.</summary>
    string[] Record(long number);
}

/// <summary>The optional interfaces that a replica honours.</summary>
[Flags]
internal enum ReplicaAbilities
{
    None = 0,
    Draw = 1,
    Save = 2,
    Threshold = 4,

    /// <summary>Copies of one state part ways: its random numbers are ours, or it can be told to start its own afresh.</summary>
    Reseed = 8,
}
