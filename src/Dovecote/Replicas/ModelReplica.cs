using Dovecote.Explorers;

namespace Dovecote;

/// <summary>A model and an explorer, as a replica.</summary>
internal sealed class ModelReplica(ModelWalker walker, Kernel kernel) : Replica(walker.Random)
{
    /// <summary>After this many impossible draws in a row the state stays as it is, which is also invariant.</summary>
    private const int MaxReferenceDraws = 10_000;

    private readonly Point _draw = new(walker.Space.Dimension);

    public ModelWalker Walker => walker;

    public override IReadOnlyList<string> Names => walker.Model.Names;

    public override bool CanSave => true;

    public override ReadOnlySpan<double> Position => walker.Current.Position;

    public override double LogDensity => walker.Current.LogDensity;

    public override Move Start(Level level, bool hasReference)
    {
        walker.Level = level;
        return walker.Start(preferInitial: !CanDrawFrom(level));
    }

    public override async Move Tune(Level level, PointSet? history, ArraySegment<double> tuning)
    {
        walker.Level = level;
        walker.Current.HasGradient = false;
        if (!double.IsFinite(walker.Current.LogDensity))
        {
            await walker.Start(preferInitial: false);
        }

        if (level.Beta == 0 && CanDrawFrom(level))
        {
            return;
        }

        if (history is { Count: >= 2 })
        {
            kernel.Learn(history, tuning);
        }

        await kernel.Calibrate(walker, tuning);
    }

    public override async Move Explore(Level level, ArraySegment<double> tuning, int steps)
    {
        walker.Level = level;
        ReferenceDraws = default;
        if (level.Beta != 0 || !CanDrawFrom(level))
        {
            for (var step = 0; step < steps; step++)
            {
                await kernel.Advance(walker, tuning);
            }

            return;
        }

        // Redrawing impossible points measures their volume precisely, and keeps them from blocking every swap.
        while (ReferenceDraws is { Kept: false, Made: < MaxReferenceDraws })
        {
            await walker.Draw(_draw);
            ReferenceDraws = (ReferenceDraws.Made + 1, double.IsFinite(_draw.LogDensity));
        }

        if (ReferenceDraws.Kept)
        {
            walker.Current.CopyFrom(_draw);
        }
    }

    public override double LogRatio(in Level from, in Level to)
    {
        // The target ends two legs, and so has a tilt towards each reference.
        var point = walker.Current;
        var tilt = ReferenceEquals(from.Fitted, walker.Level.Fitted)
            ? point.Tilt
            : point.LogLikelihood + (from.Fitted is { } fitted ? point.LogPrior - fitted.Evaluate(point.Position) : 0);
        return (to.Beta - from.Beta) * tilt;
    }

    public override void Describe(RandomStream drawRandom, Span<double> draw) =>
        walker.Model.Describe(Position, drawRandom, draw);

    public override void Save(BinaryWriter writer)
    {
        Random.Save(writer);
        walker.Current.Save(writer);
        writer.Write(walker.Level.Beta);
    }

    public override void Load(BinaryReader reader, Level level)
    {
        walker.Level = level;
        Random.Load(reader);
        walker.Current.Load(reader);

        // A gradient belongs to the level at which it was taken, which a swap may have changed since.
        var hadGradient = walker.Current.HasGradient && reader.ReadDouble() == level.Beta;
        walker.Score(walker.Current, walker.Current.LogPrior, walker.Current.LogLikelihood);
        walker.Current.HasGradient = hadGradient;
    }

    private bool CanDrawFrom(in Level level) =>
        level.Fitted is not null || walker.Model.Prior.Kind == ReferenceKind.Exact;
}
