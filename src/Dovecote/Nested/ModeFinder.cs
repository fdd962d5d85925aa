using System.Runtime.CompilerServices;

namespace Dovecote;

/// <summary>Separates draws into modes: the connected parts of the graph that joins each to its nearest neighbours.</summary>
internal sealed class ModeFinder
{
    private const int MostLandmarks = 768;

    /// <summary>With fewer, chance gaps would cut a one-dimensional posterior.</summary>
    private const int Neighbours = 12;

    private readonly Space _space;
    private readonly double[][] _landmarks;
    private readonly double[] _precisions;
    private readonly double[] _differences;
    private readonly double[] _distances;

    private ModeFinder(Space space, PointSet landmarks)
    {
        (_space, _landmarks) = (space, Columns.Of(landmarks));
        (_differences, _distances) = (new double[_landmarks[0].Length], new double[_landmarks[0].Length]);
        _precisions = [.. _landmarks.Select(column => 1 / LocalScale(column))];
    }

    /// <summary>A number for each point, equal within a mode. The points are distinct.</summary>
    public static int[] Label(PointSet points, Space space, RandomStream random)
    {
        var landmarks = WeightedPoints.Thin(points, null, MostLandmarks, random).Points;
        var finder = new ModeFinder(space, landmarks);
        int[] roots = [.. Enumerable.Range(0, landmarks.Count)], nearest = new int[Math.Min(Neighbours + 1, landmarks.Count)];
        for (var n = 0; n < roots.Length; n++)
        {
            finder.FindNearest(landmarks[n], roots.Length, nearest);
            Array.ForEach(nearest, neighbour => roots[Root(roots, neighbour)] = Root(roots, n));
        }

        var labels = new int[points.Count];
        var isSingle = Enumerable.Range(0, roots.Length).All(n => Root(roots, n) == Root(roots, 0));
        for (var n = 0; !isSingle && n < labels.Length; n++)
        {
            finder.FindNearest(points[n], roots.Length, nearest.AsSpan(0, 1));
            labels[n] = Root(roots, nearest[0]);
        }

        return labels;
    }

    private static int Root(int[] roots, int n)
    {
        while (roots[n] != n)
        {
            n = roots[n] = roots[roots[n]];
        }

        return n;
    }

    /// <summary>The typical width of a tenth of the values: unlike their spread, it does not span the gaps between modes.</summary>
    private static double LocalScale(double[] column)
    {
        double[] sorted = [.. column];
        Array.Sort(sorted);
        double[] widths = [.. Enumerable.Range(0, 10).Select(k => sorted[(k + 1) * (sorted.Length - 1) / 10] - sorted[k * (sorted.Length - 1) / 10])];
        Array.Sort(widths);
        return widths[3] > 0 ? widths[3] : 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindNearest(ReadOnlySpan<double> point, int landmarks, Span<int> nearest)
    {
        Array.Clear(_distances);
        for (var i = 0; i < point.Length; i++)
        {
            Columns.Standardise(_landmarks[i], point[i], _precisions[i], _differences);
            if (_space.IsPeriodic(i))
            {
                var period = _space.Width(i) * _precisions[i];
                foreach (ref var difference in _differences.AsSpan())
                {
                    difference = Math.Min(Math.Abs(difference), period - Math.Abs(difference));
                }
            }

            Columns.AddSquares(_differences, _distances);
        }

        var (distances, limit) = (_distances, double.PositiveInfinity);
        for (var n = 0; n < landmarks; n++)
        {
            if (n >= nearest.Length && !(distances[n] < limit))
            {
                continue;
            }

            var place = Math.Min(n, nearest.Length - 1);
            for (; place > 0 && distances[nearest[place - 1]] > distances[n]; place--)
            {
                nearest[place] = nearest[place - 1];
            }

            nearest[place] = n;
            limit = distances[nearest[Math.Min(n, nearest.Length - 1)]];
        }
    }
}
