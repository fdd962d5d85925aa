using Dovecote.Explorers;

namespace Dovecote;

/// <summary>A run's replicas, spread over the ranks. Every method is collective.</summary>
internal sealed class Ensemble
{
    /// <summary>The section of a checkpoint that says whether the states have left the cube.</summary>
    private const string Section = "scores";

    private readonly RunContext _context;
    private readonly Explorer? _explorer;
    private Replica?[] _replicas = [];
    private RandomStream[] _drawRoots = [];
    private RandomStream[] _drawStreams = [];

    /// <param name="context">The run.</param>
    /// <param name="target">What the replicas are states of.</param>
    /// <param name="explorer">The kernel, when the target is a model.</param>
    public Ensemble(RunContext context, Target target, Explorer? explorer)
    {
        _context = context;
        _explorer = explorer;
        Target = target;
        var saved = context.Checkpoints.Keep(Section, writer => writer.Write(Target != target));
        if (Cube is { } cube
            && (context.Checkpoints.Saved is null ? FarTail.HoldsInitial(cube) : saved?.ReadBoolean() == true))
        {
            Target = cube.Unbounded();
        }
    }

    /// <summary>The target in the coordinates that the replicas now move in.</summary>
    public Target Target { get; private set; }

    public int Count => _replicas.Length;

    /// <summary>The columns of a draw.</summary>
    public IReadOnlyList<string> Names { get; private set; } = [];

    /// <summary>The number of coordinates; 0 for replicas that explore themselves.</summary>
    public int Dimension => (Target as Model)?.Dimension ?? 0;

    /// <summary>The model, while the replicas are in its unit cube and are free to leave it.</summary>
    private Model? Cube =>
        Target is Model { Space.IsUnbounded: false } model && _explorer!.SuitsAnySpace ? model : null;

    /// <summary>A replica that lives on this rank.</summary>
    public Replica this[int index] => _replicas[index]!;

    /// <summary>The tuning that kernels start from.</summary>
    public double[] DefaultTuning()
    {
        if (Target is not Model model)
        {
            return [.. ((ReplicaSource)Target).Tuning];
        }

        var kernel = _explorer!.CreateKernel(model.Space);
        var tuning = new double[kernel.TuningLength];
        kernel.Reset(tuning);
        return tuning;
    }

    /// <summary>Drops the last replicas, or adds new ones that have yet to be started or loaded.</summary>
    /// <param name="count">The new number.</param>
    /// <param name="generation">
    /// Keeps a new replica's stream apart from that of a dropped one with the same index.
    /// </param>
    public void Resize(int count, int generation = 0)
    {
        foreach (var dropped in _replicas.Skip(count))
        {
            dropped?.Release();
        }

        Array.Resize(ref _replicas, count);
        Array.Resize(ref _drawRoots, count);
        Array.Resize(ref _drawStreams, count);
        _context.ForEach(count, index =>
        {
            _replicas[index] ??= Create(
                index, _context.Streams(StreamPurpose.Replica).SplitAt(((long)generation << 32) + index));
            _drawRoots[index] = _context.Streams(StreamPurpose.SavedDraw).SplitAt(index);
            _drawStreams[index] = new(0);
            return Move.Done;
        });
        AgreeOnAbilities();
    }

    /// <summary>
    /// Moves the replicas and their history from the unit cube to normal scores for good, if the posterior lies in a
    /// <see cref="FarTail"/>. Returns whether it did; the kernels' tuning is then of no more use.
    /// </summary>
    /// <param name="history">Already merged.</param>
    /// <param name="posterior">The chains of the history that explored the posterior.</param>
    public bool FollowIntoTail(History history, params ReadOnlySpan<int> posterior)
    {
        if (Cube is not { } cube || !FarTail.Holds(cube.Space, history.Of(posterior)!))
        {
            return false;
        }

        var scores = new NormalScores(cube.Space);
        history.Stretch(scores);
        Target = cube.Unbounded();
        _context.ForEach(Count, index =>
        {
            var old = ((ModelReplica)this[index]).Walker;
            _replicas[index] = Create(index, old.Random);
            var walker = ((ModelReplica)this[index]).Walker;
            walker.Level = old.Level;
            old.Current.Position.CopyTo(walker.Current.Position, 0);
            scores.Stretch(walker.Current.Position);
            return walker.Evaluate(walker.Current);
        });
        return true;
    }

    /// <summary>Writes a replica's state as the draw for one step of the run. Not collective.</summary>
    public void Describe(int index, long step, Span<double> draw)
    {
        _drawStreams[index].BecomeSplit(_drawRoots[index], step);
        this[index].Describe(_drawStreams[index], draw);
    }

    /// <summary>Tells a listener, if there is one, what state a replica is in. Not collective.</summary>
    public void ReportState(int index, long step) =>
        _context.Options.StateObserver?.Invoke(
            step, index, Checksum.Add(Checksum.Add(0, [this[index].LogDensity]), this[index].Position));

    public void Save(BinaryWriter writer)
    {
        writer.Write(Count);
        foreach (var state in _context.Team.Collect(Count, index => State.Pack(this[index].Save), toAll: false))
        {
            writer.WriteArray<byte>(state);
        }
    }

    /// <param name="reader">What <see cref="Save"/> wrote.</param>
    /// <param name="levelOf">The level that each replica is now at.</param>
    public void Load(BinaryReader reader, Func<int, Level> levelOf)
    {
        Resize(reader.ReadInt32());
        var states = _replicas.Select(_ => reader.ReadArray<byte>()).ToArray();
        _context.ForEach(Count, index =>
        {
            InvalidInputException.ThrowUnless(this[index].CanSave, "The replicas can no longer load a saved state.");
            this[index].Load(State.Unpack(states[index]), levelOf(index));
            return Move.Done;
        });
    }

    private Replica Create(int index, RandomStream random) =>
        Target is Model model
            ? new ModelReplica(_context.CreateWalker(model, random), _explorer!.CreateKernel(model.Space))
            : new SelfExploringReplica(new(_context, (ReplicaSource)Target, index, random));

    /// <summary>A rank may hold no replica, so all take the word of replica 0.</summary>
    private void AgreeOnAbilities()
    {
        var first = _context.Team.Broadcast(writer =>
        {
            writer.WriteStrings(this[0].Names);
            writer.Write(this[0].CanSave);
        });
        Names = first.ReadStrings();
        var canSave = first.ReadBoolean();
        var odd = Array.FindIndex(
            _replicas,
            replica => replica is not null && (replica.CanSave != canSave || !replica.Names.SequenceEqual(Names)));
        if (odd >= 0)
        {
            throw new ModelFailureException(
                Text.Of($"Replica {odd} differs from replica 0 in its names or in what it can do."));
        }

        if (!canSave)
        {
            _context.Checkpoints.Disable();
        }
    }
}
