namespace Dovecote.Stan;

/// <summary>
/// Integrates a program of a prior. It finds from the gradient which coordinates depend on each other, and integrates
/// each group alone: one coordinate by quadrature, and more by sampling.
/// </summary>
internal sealed class PriorIntegral
{
    /// <summary>Two gradients or two profiles that agree this well differ only by rounding.</summary>
    private const double Rounding = 1e-9, ProfileRounding = 1e-7;

    /// <summary>
    /// The draws at which the factors must multiply to the whole. A rare breach hardly moves the mass.
    /// </summary>
    private const int Witnesses = 64;

    /// <summary>
    /// A factor that was integrated while another stood this far below its bulk has lost digits, so all are done again
    /// from where they have got to. Each pass gains about eight digits.
    /// </summary>
    private const double DrowningClimb = 1e6;

    private const int MaxPasses = 4;

    private readonly StanInstance _prior;
    private readonly CancellationToken _cancellation;
    private readonly Section _whole;
    private readonly double[] _held;
    private readonly List<(Section Section, Factor Factor)> _factors = [];

    /// <param name="prior">The program.</param>
    /// <param name="start">A point where its density is not zero.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PriorIntegral(StanInstance prior, double[] start, CancellationToken cancellation)
    {
        _prior = prior;
        _cancellation = cancellation;
        _whole = Section.Whole(prior, cancellation);
        _held = [.. start];
        for (var pass = 0; pass < MaxPasses; pass++)
        {
            var before = _whole.Evaluate(_held);
            _factors.Clear();
            Improper.Clear();
            Unmeasured.Clear();
            Integrate(Groups());
            if (!(_whole.Evaluate(_held) - before > DrowningClimb))
            {
                break;
            }
        }

        if (Improper is [] && Unmeasured is [] && _factors.Count > 1 && !Factorises())
        {
            _factors.Clear();
            start.CopyTo(_held, 0);
            Integrate([[.. Enumerable.Range(0, start.Length)]]);
        }
    }

    public string[] Names => _prior.CoordinateNames;

    /// <summary>The coordinates over which the integral is infinite.</summary>
    public List<string> Improper { get; } = [];

    /// <summary>Those over which it could not be found.</summary>
    public List<string> Unmeasured { get; } = [];

    /// <summary>Each factor is held at its first draw. Copies of one factor share its error.</summary>
    public Evidence Mass => new(
        _whole.Evaluate(_held) + _factors.Sum(part => part.Factor.Mass.LogZ),
        Math.Sqrt(
            _factors.CountBy(part => part.Factor).Sum(copies => Math.Pow(copies.Value * copies.Key.Mass.Error, 2))));

    public void Draw(RandomStream random, double[] point)
    {
        foreach (var (section, factor) in _factors)
        {
            section.Write(factor.Draws[random.NextInt(factor.Draws.Length)], point);
        }
    }

    /// <summary>The steepest come first: until they are moved to their bulk, rounding drowns the others.</summary>
    private List<int[]> Groups()
    {
        var size = _held.Length;
        double[] gradient = new double[size], moved = new double[size];
        int[] labels = [.. Enumerable.Range(0, size)];
        _whole.Differentiate(_held, gradient);
        for (var i = 0; i < size; i++)
        {
            double[] point = [.. _held];
            var step = 0.37;
            do
            {
                point[i] = _held[i] + (step /= -2);
            }
            while (!double.IsFinite(_whole.Differentiate(point, moved)) && point[i] != _held[i]);

            for (var j = 0; j < size; j++)
            {
                if (labels[j] != labels[i] && Math.Abs(moved[j] - gradient[j]) > Rounding * (1 + Math.Abs(gradient[j])))
                {
                    labels.AsSpan().Replace(labels[j], labels[i]);
                }
            }
        }

        return
        [
            .. Enumerable.Range(0, size).GroupBy(i => labels[i], (_, group) => group.ToArray())
                .OrderByDescending(group => Math.Floor(Math.Log10(1 + group.Max(i => Math.Abs(gradient[i]))) / 3)),
        ];
    }

    private void Integrate(List<int[]> groups)
    {
        (Factor Factor, double[] Profile)? latest = null;
        foreach (var section in groups.Select(group => new Section(_prior, _held, group, _cancellation)))
        {
            // The elements of a vector mostly have one prior, which is integrated once.
            var factor = latest is ({ HasEdge: false } known, var profile) && known.Draws[0].Length == section.Dimension
                && known.Profile(section).Zip(profile).All(
                    pair => Preflight.Agree(pair.First, pair.Second, ProfileRounding))
                    ? known
                    : Integrate(section);
            if (factor is not null)
            {
                latest = (factor, factor.Profile(section));
                section.Hold(factor.Draws[0]);
                _factors.Add((section, factor));
            }
        }
    }

    private Factor? Integrate(Section section)
    {
        if (section.Dimension == 1)
        {
            var line = new LineIntegral(section).Run();
            Improper.AddRange(line is null ? section.Names : []);
            return line;
        }

        if (new EndlessRay(section).Find() is not null)
        {
            Improper.AddRange(section.Names);
            return null;
        }

        var factor = Improper is [] ? Factor.Sample(section) : null;
        Unmeasured.AddRange(factor is null ? section.Names : []);
        return factor;
    }

    /// <summary>A gradient shows no dependence that is by a jump, or that is weak where it was taken.</summary>
    private bool Factorises()
    {
        var random = new RandomStream(0);
        var origin = _whole.Evaluate(_held);
        return Enumerable.Range(0, Witnesses).All(_ =>
        {
            double[] point = [.. _held];
            var sum = origin;
            foreach (var (section, factor) in _factors)
            {
                var draw = factor.Draws[random.NextInt(factor.Draws.Length)];
                section.Write(draw, point);
                sum += section.Evaluate(draw) - origin;
            }

            return Preflight.Agree(sum, _whole.Evaluate(point), 1e-6);
        });
    }
}
