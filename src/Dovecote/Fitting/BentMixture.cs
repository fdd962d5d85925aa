namespace Dovecote;

/// <summary>
/// A mixture of components. Along a period each is cut off opposite its centre, so its mass may be under 1.
/// </summary>
internal sealed class BentMixture
{
    /// <summary>Few enough that a block stays in the cache for all the components.</summary>
    private const int BlockPoints = 256;

    private readonly EllipticalMixture _straight;

    /// <param name="parts">At least one, with positive weights on any scale.</param>
    public BentMixture(IReadOnlyList<(double Weight, Component Component)> parts)
    {
        var total = parts.Sum(part => part.Weight);
        Components = [.. parts.Select(part => part.Component)];
        _straight = new([.. parts.Select(part => part.Weight / total)], [.. Components.Select(part => part.Shape)]);
    }

    public double[] Weights => _straight.Weights;

    public Component[] Components { get; }

    /// <summary>
    /// Evaluates points a block at a time, and calls back with each block's first index and its length.
    /// </summary>
    public void InBlocks(PointSet points, Space space, Action<MixtureDensity, int, int> onBlock)
    {
        var columns = Columns.Create(points.Dimension, Math.Min(BlockPoints, Columns.Padded(points.Count)));
        var straight = Columns.Create(points.Dimension, columns[0].Length);
        var density = new MixtureDensity(columns);
        for (var first = 0; first < points.Count; first += BlockPoints)
        {
            Columns.Fill(columns, points, first);
            density.Evaluate(_straight, k => Components[k].Straightened(space, columns, straight));
            onBlock(density, first, Math.Min(BlockPoints, points.Count - first));
        }
    }

    public double LogDensity(ReadOnlySpan<double> place, Space space)
    {
        Span<double> terms = stackalloc double[Components.Length];
        for (var k = 0; k < terms.Length; k++)
        {
            terms[k] = Math.Log(Weights[k]) + Components[k].Shape.LogDensity(Components[k].Distance(place, space));
        }

        return LogSpace.Sum(terms);
    }

    public double[] LogDensities(PointSet points, Space space)
    {
        var values = new double[points.Count];
        InBlocks(points, space, (density, first, count) =>
        {
            for (var n = 0; n < count; n++)
            {
                values[first + n] = density.LogDensity(n);
            }
        });
        return values;
    }
}
