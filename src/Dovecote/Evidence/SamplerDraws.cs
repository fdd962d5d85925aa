namespace Dovecote;

/// <summary>
/// A sampler's draws in unbounded coordinates, with the mixture fitted to them and the modes in them.
/// </summary>
internal sealed class SamplerDraws
{
    /// <summary>Fewer cannot give even a scale for each coordinate.</summary>
    private const int MinDraws = 16;

    private readonly RunContext _context;
    private readonly SamplerOutput _output;
    private readonly Lazy<BentMixture> _fit;

    public SamplerDraws(RunContext context, SamplerOutput output)
    {
        _context = context;
        _output = output;
        var random = context.Streams(StreamPurpose.Refinement);
        var (points, weights) = output.Posterior;
        var thinned = WeightedPoints.Thin(points, weights, MixtureFit.MaxPoints, random);
        Sample = new UnboundedDraws(output.Sampled, thinned).Draws;
        _fit = new(() => FitTo(Sample, random));
    }

    public WeightedPoints Sample { get; }

    /// <summary>Why no mixture can be fitted, as a clause; null if one can.</summary>
    public string? Obstacle =>
        Sample.Points.Count < MinDraws ? "there are too few draws to fit a mixture"
        : Sample.Points.Dimension > PeakSearch.MaxDimensions
            ? Text.Of($"it is not tried in more than {PeakSearch.MaxDimensions} dimensions")
        : null;

    public BentMixture Fit => _fit.Value;

    public static BentMixture FitTo(WeightedPoints sample, RandomStream random)
    {
        var fit = MixtureFit.Fit(sample.Points, sample.Weights, random);
        return new([.. fit.Weights.Zip(fit.Components, (weight, shape) => (weight, new Component(shape)))]);
    }

    /// <summary>
    /// Neighbours tell many modes apart, but not in many dimensions; a mixture tells a few apart in any. So the finer
    /// division counts. Only rank 0 gets them.
    /// </summary>
    /// <param name="known">The modes by neighbours, if the sampler has them already.</param>
    public IReadOnlyList<Mode> Modes(IReadOnlyList<Mode> known)
    {
        if (!_context.Team.IsRoot)
        {
            return known;
        }

        var model = _output.Model.Unbounded();
        var random = _context.Streams(StreamPurpose.Modes).SplitAt(-1);
        var labels = known.Count > 0 ? null : ModeFinder.Label(Sample.Points, Space.Real(model.Dimension), random);
        if (Obstacle is null
            && new ComponentGroups(Fit, model.Space, Sample, Fit.LogDensities(Sample.Points, model.Space)) is var groups
            && groups.Count > (labels?.Distinct().Count() ?? known.Count))
        {
            labels = groups.Label(Sample.Points);
        }

        var places = Enumerable.Range(0, Sample.Points.Count).Select(n =>
        {
            var place = Sample.Points[n].ToArray();
            model.Space.Wrap(place);
            return (ReadOnlyMemory<double>)place;
        });
        return labels is null
            ? known
            : Mode.Of(model, PointWriter.Describe(model, places, random, _ => true), labels, Sample.Weights);
    }
}
