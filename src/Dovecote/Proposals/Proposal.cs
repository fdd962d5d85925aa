namespace Dovecote;

/// <summary>
/// A distribution that can be drawn from and whose density is known exactly, with no call of the model. Along a period
/// it may have less than unit mass: a draw that falls in the part cut off is void, which it shows by a NaN.
/// </summary>
internal abstract class Proposal : Reference
{
    /// <summary>Few enough that a block stays in the cache for all the parts of a mixture.</summary>
    private const int BlockPoints = 256;

    /// <summary>The log density at a block of points. The array is the caller's.</summary>
    public abstract void Evaluate(PointBlock block, double[] values);

    public double[] LogDensities(PointSet points)
    {
        var all = new double[points.Count];
        double[]? values = null;
        foreach (var (block, first, count) in Blocks(points))
        {
            Evaluate(block, values ??= new double[block.Length]);
            values.AsSpan(0, count).CopyTo(all.AsSpan(first));
        }

        return all;
    }

    /// <summary>
    /// Some points, a block at a time, with the index of each block's first and the number that it has.
    /// </summary>
    public static IEnumerable<(PointBlock Block, int First, int Count)> Blocks(PointSet points)
    {
        var block = new PointBlock(
            Columns.Create(points.Dimension, Math.Min(BlockPoints, Columns.Padded(points.Count))));
        for (var first = 0; first < points.Count; first += BlockPoints)
        {
            Columns.Fill(block.Points, points, first);
            yield return (block, first, Math.Min(BlockPoints, points.Count - first));
        }
    }
}

/// <summary>Points as <see cref="Columns"/>, with room to work on them.</summary>
internal sealed class PointBlock(double[][] points)
{
    private readonly List<double[]> _terms = [];

    public double[][] Points => points;

    public double[][] Scores { get; } = Columns.Create(points.Length, points[0].Length);

    public int Length => points[0].Length;

    /// <summary>A column for one part of a mixture.</summary>
    public double[] Term(int part)
    {
        while (_terms.Count <= part)
        {
            _terms.Add(new double[Length]);
        }

        return _terms[part];
    }
}
