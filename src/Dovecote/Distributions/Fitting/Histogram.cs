namespace Dovecote.Distributions;

/// <summary>
/// A density that is constant in each of some adjoining bins. A bin holds its lower edge; the last holds both.
/// </summary>
public sealed class Histogram : Family
{
    /// <summary>Far above real use; refuses a typing slip.</summary>
    private const int MaxBins = 1_000_000;

    private readonly double[] _edges;
    private readonly double[] _probabilities;
    private readonly Categorical _bins;

    /// <summary>From rising edges, and a count or weight for each bin between them.</summary>
    public Histogram(IReadOnlyList<double> edges, IReadOnlyList<double> counts)
        : base(RequireEdges(edges, counts.Count)[0], edges[^1])
    {
        _edges = [.. edges];
        _probabilities = Require.Weights(counts, counts.Count);
        _bins = new(counts);
    }

    /// <summary>The edges of the bins, which are one more than the bins.</summary>
    public IReadOnlyList<double> Edges => _edges;

    /// <summary>Each bin's probability.</summary>
    public IReadOnlyList<double> Probabilities => _probabilities;

    /// <inheritdoc/>
    public override double Mean => _probabilities.Select((probability, bin) => probability * Middle(bin)).Sum();

    /// <inheritdoc/>
    public override double Variance
    {
        get
        {
            var mean = Mean;
            return _probabilities.Select(
                (p, bin) => p * (Math.Pow(Middle(bin) - mean, 2) + (Width(bin) * Width(bin) / 12))).Sum();
        }
    }

    /// <summary>
    /// Counts a sample in equal bins over its range. By default their number is twice the cube root of its size.
    /// </summary>
    public static Histogram FromSample(
        IReadOnlyList<double> values, IReadOnlyList<double>? weights = null, int? bins = null)
    {
        var sample = new WeightedSample(values, weights).RequireSpread();
        var count = bins ?? (int)Math.Ceiling((2 * Math.Cbrt(sample.EffectiveSize)) - 1e-9);
        Limits.Require("The number of bins", count, 1, MaxBins);
        double least = sample.Values.Min(), most = sample.Values.Max();
        double[] edges = [.. Enumerable.Range(0, count).Select(i => least + (i * ((most - least) / count))), most];
        var counts = new double[count];
        foreach (var (value, weight) in sample.Values.Zip(sample.Weights))
        {
            counts[BinOf(edges, value)] += weight;
        }

        return new(edges, counts);
    }

    /// <inheritdoc/>
    protected override double LogDensityAt(double x)
    {
        var bin = BinOf(_edges, x);
        return Math.Log(_probabilities[bin] / Width(bin));
    }

    /// <inheritdoc/>
    protected override Tails TailsAt(double x)
    {
        var bin = BinOf(_edges, x);
        var density = _probabilities[bin] / Width(bin);
        return new(
            _bins.Cdf(bin) + (density * (x - _edges[bin])),
            _bins.Survival(bin + 1) + (density * (_edges[bin + 1] - x)));
    }

    /// <inheritdoc/>
    protected override double Invert(Tails tails)
    {
        var bin = (int)_bins.QuantileOf(tails) - 1;
        var stretch = Width(bin) / _probabilities[bin];
        return tails.IsLow
            ? _edges[bin] + (stretch * (tails.Below - _bins.Cdf(bin)))
            : _edges[bin + 1] - (stretch * (tails.Above - _bins.Survival(bin + 1)));
    }

    private static int BinOf(double[] edges, double x)
    {
        var found = Array.BinarySearch(edges, x);
        return Math.Min(found >= 0 ? found : ~found - 1, edges.Length - 2);
    }

    private static IReadOnlyList<double> RequireEdges(IReadOnlyList<double> edges, int bins) =>
        bins > 0 && edges.Count == bins + 1
        && edges.Zip(edges.Skip(1)).All(bin => bin.Second - bin.First is > 0 and < double.PositiveInfinity)
            ? edges
            : throw new InvalidInputException(
                Text.Of($"A histogram of {bins} bins needs {bins + 1} finite edges that rise."));

    private double Width(int bin) => _edges[bin + 1] - _edges[bin];

    private double Middle(int bin) => _edges[bin] + (Width(bin) / 2);
}
