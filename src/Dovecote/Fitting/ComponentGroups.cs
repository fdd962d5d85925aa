namespace Dovecote;

/// <summary>
/// Groups a mixture's components into modes, by persistence (Chazal et al. 2013). The points that two components share
/// are a bridge between them, and a bridge that lies nearly as high as the lower group's own points joins the groups.
/// Comparing mean heights cancels the fall of half a nat for each dimension, which hides a gap from distances.
/// </summary>
internal sealed class ComponentGroups
{
    /// <summary>
    /// Two equal normals that are five widths apart have a bridge this many nats below their own points.
    /// </summary>
    private const double MaxDip = 2.5;

    /// <summary>A point is on a bridge if a second component has this share of it.</summary>
    private const double MinShare = 0.1;

    /// <summary>A lighter group is more often a scrap of a tail than a mode.</summary>
    private const double MinMass = 0.002;

    private readonly BentMixture _mixture;
    private readonly Space _space;

    /// <summary>For each component, the first of its group; -1 if the group is too light.</summary>
    private readonly int[] _groups;

    /// <param name="mixture">A fit to the posterior.</param>
    /// <param name="space">Knows the periods.</param>
    /// <param name="sample">Weighted points of the posterior.</param>
    /// <param name="heights">The log posterior at each, or a stand-in for it.</param>
    public ComponentGroups(BentMixture mixture, Space space, WeightedPoints sample, double[] heights)
    {
        _mixture = mixture;
        _space = space;
        var count = mixture.Components.Length;
        _groups = [.. Enumerable.Range(0, count)];
        var own = new Rate[count];
        SortedDictionary<(int First, int Second), Rate> bridges = [];
        mixture.InBlocks(sample.Points, space, (density, start, length) =>
        {
            for (var n = 0; n < length; n++)
            {
                var (weight, height) = (sample.Weights[start + n], heights[start + n]);
                var largest = Largest(density, n);
                own[largest].Add(weight, weight * height);
                for (var k = 0; k < count && weight > 0; k++)
                {
                    if (k != largest && density.Shares[k][n] > MinShare)
                    {
                        var pair = (Math.Min(k, largest), Math.Max(k, largest));
                        var bridge = bridges.GetValueOrDefault(pair);
                        bridge.Add(weight, weight * height);
                        bridges[pair] = bridge;
                    }
                }
            }
        });
        foreach (var ((first, second), bridge) in bridges.OrderByDescending(entry => entry.Value.Mean))
        {
            var (kept, dropped) = (_groups[first], _groups[second]);
            if (kept != dropped && !(bridge.Mean < Math.Min(own[kept].Mean, own[dropped].Mean) - MaxDip))
            {
                own[kept].Add(own[dropped].Trials, own[dropped].Total);
                _groups.AsSpan().Replace(dropped, kept);
            }
        }

        var total = sample.Weights.Sum();
        _groups = Array.ConvertAll(_groups, group => own[group].Trials < MinMass * total ? -1 : group);
    }

    public int Count => _groups.Where(group => group >= 0).Distinct().Count();

    /// <summary>A number for each point, equal within a mode.</summary>
    public int[] Label(PointSet points)
    {
        var labels = new int[points.Count];
        if (Count > 1)
        {
            _mixture.InBlocks(points, _space, (density, start, length) =>
            {
                for (var n = 0; n < length; n++)
                {
                    labels[start + n] = _groups[Largest(density, n)];
                }
            });
        }

        return labels;
    }

    /// <summary>The component, of those in a group, with the largest share of a point.</summary>
    private int Largest(MixtureDensity density, int point)
    {
        var largest = -1;
        for (var k = 0; k < _groups.Length; k++)
        {
            var isLarger = largest < 0 || density.Shares[k][point] > density.Shares[largest][point];
            largest = _groups[k] >= 0 && isLarger ? k : largest;
        }

        return largest;
    }
}
