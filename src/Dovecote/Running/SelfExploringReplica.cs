using Dovecote.Explorers;

namespace Dovecote;

/// <summary>A user's class or a worker, as a replica.</summary>
internal sealed class SelfExploringReplica(ForeignReplica foreign) : Replica(foreign.Random)
{
    /// <summary>Finds a possible state if a thousandth of the reference is possible.</summary>
    private const int MaxStartingDraws = 10_000;

    private double _beta;
    private double? _logDensity;

    public override IReadOnlyList<string> Names => foreign.Names;

    public override bool CanSave => foreign.Can(ReplicaAbilities.Save);

    public override double LogDensity => _logDensity ??= foreign.LogDensity(_beta);

    public override Move Start(Level level, bool hasReference)
    {
        for (var draws = 0; hasReference && double.IsNegativeInfinity(foreign.LogDensity(level.Beta)); draws++)
        {
            if (draws == MaxStartingDraws)
            {
                throw new ModelFailureException(
                    Text.Of($"No starting state: a replica's log density ({level}) was -inf at ") +
                    "its first state and at " +
                    Text.Of($"{draws} draws from the reference. Check the model, or start it in a possible state."));
            }

            foreign.Explore(Level.Tempered(0));
        }

        return Move.Done;
    }

    public override Move Tune(Level level, PointSet? history, ArraySegment<double> tuning)
    {
        if (tuning.Count > 0)
        {
            _logDensity = null;
            foreign.Explore(level, tuning, tunes: true);
        }

        return Move.Done;
    }

    public override Move Explore(Level level, ArraySegment<double> tuning, int steps)
    {
        _beta = level.Beta;
        _logDensity = null;
        for (var step = 0; step < steps; step++)
        {
            foreign.Explore(level, tuning, tunes: false);
        }

        return Move.Done;
    }

    /// <summary>
    /// A state that is impossible where it stands has no ratio, and waits for its sampler to move it.
    /// </summary>
    public override double LogRatio(in Level from, in Level to) =>
        double.IsFinite(LogDensity) ? foreign.LogDensity(to.Beta) - LogDensity : double.NegativeInfinity;

    public override void Describe(RandomStream drawRandom, Span<double> draw) => foreign.WriteDraw(draw);

    public override string[] Record(long number) => foreign.Record(number);

    public override void Save(BinaryWriter writer)
    {
        Random.Save(writer);
        writer.WriteArray<byte>(foreign.Save());
    }

    public override void Load(BinaryReader reader, Level level)
    {
        Random.Load(reader);
        foreign.Load(reader.ReadArray<byte>());
    }

    public override void Release() => foreign.Dispose();
}
