using System.Runtime.InteropServices;
using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Slice-samples a model above the threshold (Handley, Hobson and Lasenby 2015).</summary>
internal sealed class SliceConstrainedSampler : ConstrainedSampler
{
    /// <summary>A chain that has forgotten its start drifts half the time, and a random walk 65% of the time.</summary>
    private const double MaxDrift = 0.61;

    /// <summary>In fewer, the live points cover the contour densely, and a chain need not cross it.</summary>
    private const int MinDimensionsToCross = 5;

    private readonly RunContext _context;
    private readonly Model _model;
    private readonly int _repeats;
    private readonly ProposalMixture? _fitted;
    private readonly Brackets _brackets;
    private readonly BlockSteps? _blocks;
    private readonly SliceChain?[] _chains;
    private readonly ModelWalker?[] _priorWalkers;
    private double[] _positions = [];
    private Rate _drift;

    /// <summary>Collective.</summary>
    public SliceConstrainedSampler(RunContext context, Model model, NestedOptions options, BinaryReader? saved)
    {
        _context = context;
        _model = model;
        _repeats = options.Repeats;
        _brackets = new(model.Space);
        _blocks = model.Space.Blocks is { } blocks ? new(model.Space, blocks, _repeats) : null;
        _chains = new SliceChain[options.Batch];
        _priorWalkers = new ModelWalker[options.Batch];
        if (model.Prior.Kind == ReferenceKind.Absent)
        {
            _fitted = saved is null ? FittedReference.Fit(context, model) : ProposalMixture.Load(saved);
        }
        else if (model.Prior.Kind == ReferenceKind.DensityOnly)
        {
            Prior = saved is null ? PriorChains.Warm(context, model) : PriorChains.Load(model, saved);
        }

        if (saved is not null)
        {
            _brackets.Load(saved);
            _drift.Add(saved.ReadDouble(), saved.ReadDouble());
        }
    }

    /// <summary>The chains that stand in for a prior with no sampler.</summary>
    private PriorChains? Prior { get; }

    public override IReadOnlyList<string> Names => _model.Names;

    public override int Width => _model.Dimension;

    public override string? Warning =>
        Width >= MinDimensionsToCross && _drift.Mean > MaxDrift + (2 / Math.Sqrt(_drift.Trials))
            ? "New points stay close to those they started from, so log Z and the draws may be off by more than " +
              Text.Of($"their errors. Raise {_context.Options.Spelling.Of(NestedMethod.Repeats)} above {_repeats}.")
            : null;

    public override void Draw(RandomStream streams, LivePoint[] slots)
    {
        if (Prior is not null)
        {
            _context.ForEach(slots.Length, slot =>
                Prior.Draw(_priorWalkers[slot] ??= _context.CreateWalker(Prior.Model, new(0)), streams, slot));
        }

        _context.ForEach(slots.Length, async slot =>
        {
            var walker = Chain(slot, streams, double.NegativeInfinity).Walker;
            _priorWalkers[slot]?.Current.Position.CopyTo(walker.Current.Position, 0);
            await (Prior is null ? walker.Draw(walker.Current) : walker.Evaluate(walker.Current));
            slots[slot] = Born(walker);
        });
    }

    public override void SampleAbove(
        RandomStream streams, List<LivePoint> live, int[] parents, double threshold, LivePoint[] slots)
    {
        var positions = Positions(live);
        _brackets.Follow(positions);
        _blocks?.Follow(
            new(Width, [.. Enumerable.Range(0, live.Count).Except(parents).SelectMany(n => live[n].Values)]));
        _context.ForEach(slots.Length, async slot =>
        {
            var chain = Chain(slot, streams, threshold);
            var parent = live[parents[slot]];
            var start = chain.Walker.Current;
            parent.Values.CopyTo(start.Position, 0);
            start.Tilt = parent.Tilt;
            start.LogReference = parent.LogReference;
            start.LogDensity = parent.LogReference;
            await chain.Walk(positions, parents[slot], _blocks?.Count ?? (_repeats * Width));
            slots[slot] = Born(chain.Walker);
        });
        var report = SumReports(slots.Length);
        _brackets.Learn(report);
        _drift.Add(report.Drift.Trials, report.Drift.Total);
    }

    public override void Save(BinaryWriter writer)
    {
        _fitted?.Save(writer);
        Prior?.Save(writer);
        _brackets.Save(writer);
        writer.Write(_drift.Trials);
        writer.Write(_drift.Total);
    }

    private static LivePoint Born(ModelWalker walker) =>
        new(
            walker.Current.Tilt,
            walker.Current.LogReference,
            [.. walker.Current.Position],
            [],
            walker.Random.NextOpen());

    private PointSet Positions(List<LivePoint> live)
    {
        _positions = _positions.Length == live.Count * Width ? _positions : new double[live.Count * Width];
        for (var n = 0; n < live.Count; n++)
        {
            live[n].Values.CopyTo(_positions.AsSpan(n * Width));
        }

        return new(Width, _positions);
    }

    private SliceChain Chain(int slot, RandomStream streams, double threshold)
    {
        var chain = _chains[slot] ??= new(_context.CreateWalker(_model, new(0)), _brackets, _blocks);
        chain.Walker.Random.BecomeSplit(streams, slot);
        chain.Walker.Level = Level.Above(threshold, _fitted);
        return chain;
    }

    private ChainReport SumReports(int slots)
    {
        ChainReport mine = default, all = default;
        for (var slot = _context.Team.Rank; slot < slots; slot += _context.Team.Size)
        {
            Vectors.AddScaled(Numbers(ref mine), 1, Numbers(ref _chains[slot]!.Report), Numbers(ref mine));
        }

        var total = Numbers(ref all);
        var ranks = _context.Team.Concatenate(Numbers(ref mine), toAll: true);
        for (; !ranks.IsEmpty; ranks = ranks[total.Length..])
        {
            Vectors.AddScaled(total, 1, ranks, total);
        }

        return all;
    }

    private static Span<double> Numbers(ref ChainReport report) =>
        MemoryMarshal.Cast<ChainReport, double>(new Span<ChainReport>(ref report));
}
