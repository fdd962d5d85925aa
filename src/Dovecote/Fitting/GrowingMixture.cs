namespace Dovecote;

/// <summary>
/// A Student-t mixture that is improved a little at a time from weighted points (Cappé et al. 2008). Components are
/// cut in two where the points are far from normal, and dropped where there is no mass.
/// </summary>
internal sealed class GrowingMixture(Space space)
{
    /// <summary>Bounds the cost of a density. A thin, curved ridge can use this many.</summary>
    public const int MaxComponents = 96;

    /// <summary>A component with less of the mass than this cannot matter to an error of 0.001.</summary>
    private const double MinMass = 1e-6;

    /// <summary>A point counts for a component that has at least this share of it.</summary>
    private const double MinResponsibility = 0.02;

    /// <summary>Above the -0.19 that a cut costs a normal, by more than chance.</summary>
    private const double MinCutGain = -0.12;

    /// <summary>A new component may look empty only because its shape is still wrong, so it gets a few steps.</summary>
    private const int GraceSteps = 6;

    /// <summary>The points of each component, in lists that every step uses again.</summary>
    private readonly List<List<(int Index, double Weight)>> _members = [];

    private List<(double Mass, Component Shape, int Age)> _parts = [];

    public int Count => _parts.Count;

    public IEnumerable<(double Mass, Component Shape)> Parts => _parts.Select(part => (part.Mass, part.Shape));

    /// <summary>The fit, with each component weighted by its mass.</summary>
    public BentMixture Mixture => new([.. _parts.Select(part => (part.Mass, part.Shape))]);

    /// <summary>Adds components that together hold a share of the mass, divided as their weights say.</summary>
    public void Add(IReadOnlyList<(double Weight, Component Shape)> components, double share)
    {
        var total = components.Sum(component => component.Weight);
        share = Count == 0 ? 1 : share;
        _parts =
        [
            .. _parts.Select(part => part with { Mass = part.Mass * (1 - share) }),
            .. components.Select(component => (share * component.Weight / total, component.Shape, 0)),
        ];
    }

    /// <summary>One step of EM, and then up to a number of cuts.</summary>
    public void Improve(WeightedPoints sample, bool bends, int maxCuts)
    {
        var masses = Assign(sample);
        var size = space.Dimension;
        List<(double Mass, Component Shape, int Age)> parts = [];
        List<(int Index, double Worth, (double Share, Component Component)[] Halves)> cuts = [];
        foreach (var (k, (_, shape, age)) in _parts.Index())
        {
            var (mass, members) = (masses[k], _members[k]);
            if (mass < MinMass && age >= GraceSteps)
            {
                continue;
            }

            var own = members.Count < Members.MinCount(size)
                ? null
                : new Members(shape, space, sample.Points, members);
            parts.Add((Math.Max(mass, MinMass), Usable(own?.Refit(bends)) ?? shape, age + 1));
            if (maxCuts > 0 && own?.Count >= CountToCut(size) && own.Cut() is var (gain, halves))
            {
                // The square root favours the tails, whose few large weights decide the error.
                var excess = gain - MinCutGain - (2 * size / own.Count);
                cuts.Add((parts.Count - 1, Math.Sqrt(mass) * excess, halves));
            }
        }

        var chosen = cuts.Where(cut => cut.Worth > 0 && cut.Halves.All(half => Usable(half.Component) is not null))
            .OrderByDescending(cut => cut.Worth).Take(Math.Min(maxCuts, MaxComponents - parts.Count));
        foreach (var (index, _, halves) in chosen)
        {
            var mass = parts[index].Mass;
            parts[index] = (mass * halves[0].Share, halves[0].Component, GraceSteps);
            parts.Add((mass * halves[1].Share, halves[1].Component, GraceSteps));
        }

        _parts = parts.Count > 0 ? parts : _parts;
    }

    /// <summary>Each half must then be able to learn most of its correlations too.</summary>
    private static double CountToCut(int dimension) => (3 * Members.MinCount(dimension)) + (dimension * dimension / 2);

    private static Component? Usable(Component? component) =>
        component?.Shape is { } shape
        && double.IsFinite(shape.LogVolume + component.Distance(shape.Centre, Space.Real(shape.Centre.Length)))
            ? component
            : null;

    /// <summary>Lists each component's members, and returns its mass.</summary>
    private double[] Assign(WeightedPoints sample)
    {
        _members.ForEach(members => members.Clear());
        while (_members.Count < Count)
        {
            _members.Add([]);
        }

        var masses = new double[Count];
        Mixture.InBlocks(sample.Points, space, (density, first, count) =>
        {
            var weights = sample.Weights.AsSpan(first, count);
            Span<int> near = stackalloc int[count];
            for (var k = 0; k < masses.Length; k++)
            {
                // Counted without a branch, which would often be mispredicted.
                var shares = density.Shares[k];
                var found = 0;
                for (var n = 0; n < near.Length; n++)
                {
                    near[found] = n;
                    found += shares[n] > MinResponsibility ? 1 : 0;
                }

                foreach (var n in near[..found])
                {
                    if (shares[n] * weights[n] is > 0 and var weight)
                    {
                        _members[k].Add((first + n, weight));
                        masses[k] += weight;
                    }
                }
            }
        });
        return masses;
    }
}
