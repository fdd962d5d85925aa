using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Draws by MCMC from a prior that is known only through its density.</summary>
internal sealed class PriorChains
{
    public const string Stage = "exploring the prior";

    /// <summary>Enough for R-hat to notice a prior with separate parts.</summary>
    private const int Chains = 32;

    /// <summary>In all, 2,048 states to start draws from and to fit a mixture to.</summary>
    private const int KeptPerChain = 64;

    /// <summary>Bounds the warm-up on a prior that is improper or hard to explore.</summary>
    private const int LongestWindow = 1024;

    /// <summary>Each sweep roughly halves a draw's memory of the state that it starts from.</summary>
    private const int SweepsPerDraw = 8;

    /// <summary>The classic threshold: chains of 64 states exceed a tighter one by chance.</summary>
    private const double MaxRHat = 1.1;

    private static readonly SliceSampler Explorer = new();

    private readonly double[] _values;
    private readonly double[] _tuning;

    private PriorChains(Model prior, double[] values)
    {
        Model = prior;
        _values = values;
        Points = new(prior.Dimension, values);
        var kernel = Explorer.CreateKernel(prior.Space);
        kernel.Reset(_tuning = new double[kernel.TuningLength]);
        kernel.Learn(Points, _tuning);
    }

    /// <summary>The prior as a bare density.</summary>
    public Model Model { get; }

    /// <summary>The chains' last states, one chain after another.</summary>
    public PointSet Points { get; }

    /// <summary>Runs chains over doubling windows until they agree. Collective, and the same on every rank.</summary>
    public static PriorChains Warm(RunContext context, Model model)
    {
        var prior = PriorOf(model);
        var size = model.Dimension;
        var walkers = new ModelWalker[Chains];
        var streams = context.Streams(StreamPurpose.PriorDraw).SplitAt(-1);
        context.ForEach(Chains, chain =>
            (walkers[chain] = context.CreateWalker(prior, streams.SplitAt(chain))).Start(preferInitial: true));
        PriorChains? latest = null;
        for (var window = 4; ; window *= 2)
        {
            context.Progress.Report(Stage, 0);
            var kept = Math.Min(window, KeptPerChain);
            double[] values = new double[Chains * kept * size], heights = new double[Chains * kept];
            context.ForEach(Chains, async chain =>
            {
                var walker = walkers[chain];
                var kernel = Explorer.CreateKernel(prior.Space);
                var tuning = latest?._tuning ?? new double[kernel.TuningLength];
                if (latest is null)
                {
                    kernel.Reset(tuning);
                }

                for (var sweep = 0; sweep < window; sweep++)
                {
                    context.Options.Cancellation.ThrowIfCancellationRequested();
                    await kernel.Advance(walker, tuning);
                    var row = (chain * kept) + (sweep * kept / window);
                    walker.Current.Position.CopyTo(values, row * size);
                    heights[row] = walker.Current.LogDensity;
                }
            });
            context.Team.ShareRows(values, kept * size);
            context.Team.ShareRows(heights, kept);
            latest = new(prior, values);
            var coordinates = Enumerable.Range(0, size)
                .Select(i => heights.Select((_, n) => values[(n * size) + i]).ToArray());
            if (window >= KeptPerChain && coordinates.Prepend(heights).All(IsMixed))
            {
                return latest;
            }

            if (window == LongestWindow)
            {
                context.Warn(
                    "Chains on the prior did not agree, so log Z may be wrong. Check that the prior is proper, " +
                    "write hierarchical parts non-centred, or supply a sampler for it.");
                return latest;
            }
        }
    }

    public static PriorChains Load(Model model, BinaryReader reader) => new(PriorOf(model), reader.ReadArray<double>());

    public void Save(BinaryWriter writer) => writer.WriteArray<double>(_values);

    /// <summary>Moves a walker on <see cref="Model"/> to a new draw, which depends only on the slot's stream.</summary>
    public async Move Draw(ModelWalker walker, RandomStream streams, int slot)
    {
        walker.Random.BecomeSplit(streams.SplitAt(slot), 0);
        var kernel = Explorer.CreateKernel(Model.Space);
        Points[walker.Random.NextInt(Points.Count)].CopyTo(walker.Current.Position);
        await walker.Evaluate(walker.Current);
        for (var sweep = 0; sweep < SweepsPerDraw; sweep++)
        {
            await kernel.Advance(walker, _tuning);
        }
    }

    /// <summary>A model's prior, as a bare density.</summary>
    public static Model PriorOf(Model model)
    {
        var flat = new FlatReference(model.Space, ReferenceKind.Absent);
        return new(model.Space, flat, null, model.Prior, new() { Initial = model.Options.Initial });
    }

    /// <summary>A quantity that never varies has no R-hat, and is no cause for doubt.</summary>
    private static bool IsMixed(double[] series)
    {
        double[] interleaved = [.. series.Select((_, n) => series[(n % Chains * KeptPerChain) + (n / Chains)])];
        return Convergence.RHat(interleaved, Chains) is not > MaxRHat;
    }
}
