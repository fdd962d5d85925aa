namespace Dovecote;

/// <summary>
/// Where the parts of one kind go: a Student-t mixture fitted to them all, and a broad term like their prior. Along a
/// period a component is cut off opposite its centre, and a draw beyond that is void.
/// </summary>
internal sealed class PartProposal
{
    /// <summary>Bounds the cost of a density, which is paid for every move.</summary>
    private const int MaxComponents = 128;

    /// <summary>Enough to give each of those a few hundred points.</summary>
    private const int MaxPoints = 1 << 15;

    /// <summary>Steps of EM in a fit: more than a component that has no points is allowed to live.</summary>
    private const int Steps = 8;

    private readonly Elliptical _broad;
    private readonly (double Mass, Component Shape)[] _fit;
    private readonly double _defence;

    /// <summary>The components' weights, and last the broad term's.</summary>
    private readonly double[] _weights;

    /// <summary>Each component's weighted density at its centre, relative to the highest.</summary>
    private readonly double[] _peaks;
    private readonly double _logHighest;

    /// <param name="space">A part's own coordinates.</param>
    /// <param name="broad">The prior's centre and scales.</param>
    /// <param name="fit">The components.</param>
    /// <param name="defence">The weight of the broad term, and that which the components share equally.</param>
    private PartProposal(Space space, Elliptical broad, (double Mass, Component Shape)[] fit, double defence)
    {
        Space = space;
        _broad = broad;
        _fit = fit;
        _defence = defence;
        var total = fit.Sum(part => part.Mass);
        _weights = [.. fit.Select(part => ((1 - (2 * defence)) * part.Mass / total) + (defence / fit.Length)), defence];
        double[] logPeaks = [.. fit.Select((part, k) => Math.Log(_weights[k]) + part.Shape.Shape.LogDensity(0))];
        _logHighest = logPeaks.Max();
        _peaks = [.. logPeaks.Select(logPeak => Math.Exp(logPeak - _logHighest))];
    }

    public Space Space { get; }

    public int Terms => _weights.Length;

    /// <summary>The start: the spread of some parts that were drawn from the prior.</summary>
    public static PartProposal OfPrior(Space space, PointSet draws, double defence)
    {
        var broad = Around(space, draws);
        return new(space, broad, [(1, new(broad))], defence);
    }

    /// <summary>A Student-t with the centre and the scales of some points that lie together.</summary>
    public static Elliptical Around(Space space, PointSet points)
    {
        var steps = new double[points.Count][];
        for (var n = 0; n < steps.Length; n++)
        {
            space.Displacement(points[0], points[n], steps[n] = new double[points.Dimension]);
        }

        double[] centre = [.. points[0]], scales = new double[points.Dimension];
        for (var i = 0; i < centre.Length; i++)
        {
            var mean = steps.Average(step => step[i]);
            centre[i] += mean;

            // A chain may not have moved along an axis at all, and EM can widen a scale but not one of zero.
            scales[i] = Math.Max(
                Math.Sqrt(steps.Average(step => Math.Pow(step[i] - mean, 2))), 1e-9 * Math.Abs(centre[i]) + 1e-100);
        }

        return new(centre, scales, null, MixtureDensity.Degrees(centre.Length));
    }

    public PartProposal Load(BinaryReader reader) => new(
        Space,
        _broad,
        [.. reader.ReadArray<double>().Select(mass => (mass, new Component(Elliptical.Load(reader))))],
        _defence);

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>([.. _fit.Select(part => part.Mass)]);
        Array.ForEach(_fit, part => part.Shape.Shape.Save(writer));
    }

    /// <summary>The mixture, improved by EM on where the parts have been.</summary>
    /// <param name="visited">The parts of a round's draws.</param>
    /// <param name="seeds">Peaks that the mixture lacks and the draws have.</param>
    /// <param name="random">Thins the draws.</param>
    public PartProposal Refit(PointSet visited, IReadOnlyList<Elliptical> seeds, RandomStream random)
    {
        var mixture = new GrowingMixture(Space);
        mixture.Add([.. _fit.OrderByDescending(part => part.Mass).Take(MaxComponents - seeds.Count)], 1);
        mixture.Add([.. seeds.Select(seed => (1.0, new Component(seed)))], 0.002 * seeds.Count);
        var sample = WeightedPoints.Thin(visited, null, MaxPoints, random);
        for (var step = 0; step < Steps; step++)
        {
            mixture.Improve(sample, bends: false, maxCuts: step is 1 or 3 ? 4 : 0);
        }

        return new(Space, _broad, [.. mixture.Parts], _defence);
    }

    /// <summary>The same, with components of no mass where no draw has been yet. They get their equal share.</summary>
    public PartProposal With(IEnumerable<Elliptical> peaks) =>
        new(Space, _broad, [.. _fit, .. peaks.Select(peak => (1e-6, new Component(peak)))], _defence);

    /// <summary>False if the draw is void.</summary>
    public bool TryDraw(RandomStream random, Span<double> place)
    {
        if (Pick(_weights, random) is var k && k < _fit.Length)
        {
            return _fit[k].Shape.TryDraw(random, Space, place);
        }

        for (var i = 0; i < place.Length; i++)
        {
            place[i] = Space.IsPeriodic(i)
                ? Space.Lower(i) + (Space.Width(i) * random.NextOpen())
                : _broad.Centre[i] + (_broad.Scales[i] * random.NextNormal());
        }

        return true;
    }

    /// <summary>Also writes each term's share of the density.</summary>
    public double LogDensity(ReadOnlySpan<double> place, Span<double> shares)
    {
        var degrees = MixtureDensity.Degrees(place.Length);
        var sum = double.Epsilon;
        for (var k = 0; k < _fit.Length; k++)
        {
            double term = _peaks[k], square = degrees / (degrees + _fit[k].Shape.Shape.Distance(place, Space));
            for (var bits = (degrees + place.Length) / 2; bits > 0; bits >>= 1, square *= square)
            {
                term *= (bits & 1) == 0 ? 1 : square;
            }

            sum += shares[k] = term;
        }

        var logBroad = Math.Log(_defence);
        for (var i = 0; i < place.Length; i++)
        {
            logBroad += Space.IsPeriodic(i)
                ? -Math.Log(Space.Width(i))
                : StandardNormal.LogDensity(Score(place, i)) - Math.Log(_broad.Scales[i]);
        }

        var logDensity = LogSpace.Add(_logHighest + Math.Log(sum), logBroad);
        shares[^1] = Math.Exp(logBroad - logDensity);
        Vectors.Scale(shares[..^1], (1 - shares[^1]) / sum);
        return logDensity;
    }

    /// <summary>How many of the prior's scales a coordinate lies from its centre.</summary>
    public double Score(ReadOnlySpan<double> place, int i) => (place[i] - _broad.Centre[i]) / _broad.Scales[i];

    public Elliptical ShapeOf(int term) => term < _fit.Length ? _fit[term].Shape.Shape : _broad;

    /// <summary>An index, by weights that sum to 1.</summary>
    public static int Pick(double[] weights, RandomStream random)
    {
        var k = 0;
        for (var left = random.NextDouble() - weights[0]; left > 0 && k < weights.Length - 1;)
        {
            left -= weights[++k];
        }

        return k;
    }
}
