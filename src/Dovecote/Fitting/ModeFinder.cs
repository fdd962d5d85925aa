namespace Dovecote;

/// <summary>
/// Separates draws into modes: the connected parts of the graph that joins each to its nearest neighbours, less the
/// cuts that are narrow beside the parts themselves. The graph is built on a sample of the draws, its landmarks.
/// </summary>
internal sealed class ModeFinder
{
    /// <summary>The graph costs the square of this, and a mode with 2% of the mass still gets ten.</summary>
    private const int MaxLandmarks = 512;

    /// <summary>Above the log of the landmarks, which keeps one mode's graph connected.</summary>
    private const int Neighbours = 10;

    /// <summary>In radii of the larger part. Narrower gaps open by chance along a thin ridge.</summary>
    private const double NarrowestGap = 0.5;

    private readonly Space _space;
    private readonly PointSet _landmarks;
    private readonly double[][] _columns;
    private readonly double[] _precisions;
    private readonly double[] _differences;
    private readonly double[] _distances;
    private readonly int[] _parents;
    private int _parts;

    private ModeFinder(Space space, PointSet landmarks)
    {
        _space = space;
        _landmarks = landmarks;
        _columns = Columns.Of(landmarks);
        _differences = new double[_columns[0].Length];
        _distances = new double[_columns[0].Length];
        _precisions = [.. _columns.Select(column => 1 / LocalScale(column))];
        _parents = [.. Enumerable.Range(0, landmarks.Count)];
        _parts = landmarks.Count;
    }

    /// <summary>A number for each point, equal within a mode. The points are distinct.</summary>
    public static int[] Label(PointSet points, Space space, RandomStream random)
    {
        var finder = new ModeFinder(space, WeightedPoints.Thin(points, null, MaxLandmarks, random).Points);
        finder.JoinNeighbours();
        for (var before = 0; finder._parts > 1 && finder._parts != before;)
        {
            before = finder._parts;
            finder.CloseNarrowGaps();
        }

        var labels = new int[points.Count];
        var nearest = new int[1];
        for (var n = 0; finder._parts > 1 && n < labels.Length; n++)
        {
            finder.FindNearest(points[n], nearest);
            labels[n] = finder.Root(nearest[0]);
        }

        return labels;
    }

    private void JoinNeighbours()
    {
        var nearest = new int[Math.Min(Neighbours + 1, _parents.Length)];
        for (var n = 0; n < _parents.Length; n++)
        {
            FindNearest(_landmarks[n], nearest);
            foreach (var neighbour in nearest)
            {
                Join(n, neighbour);
            }
        }
    }

    private void CloseNarrowGaps()
    {
        var count = _parents.Length;
        int[] parts = [.. Enumerable.Range(0, count).Select(Root)], strangers = new int[count];
        double[] squares = new double[count], pairs = new double[count];
        var gaps = Space.Filled(count, double.PositiveInfinity);
        for (var n = 0; n < count; n++)
        {
            Measure(_landmarks[n]);
            for (var other = 0; other < count; other++)
            {
                if (parts[other] == parts[n])
                {
                    squares[parts[n]] += _distances[other];
                    pairs[parts[n]]++;
                }
                else if (_distances[other] < gaps[n])
                {
                    gaps[n] = _distances[other];
                    strangers[n] = other;
                }
            }
        }

        for (var n = 0; n < count; n++)
        {
            if (gaps[n] < NarrowestGap * NarrowestGap * squares[parts[n]] / (2 * pairs[parts[n]]))
            {
                Join(n, strangers[n]);
            }
        }
    }

    private void Join(int first, int second)
    {
        first = Root(first);
        second = Root(second);
        _parts -= first == second ? 0 : 1;
        _parents[second] = first;
    }

    private int Root(int n)
    {
        while (_parents[n] != n)
        {
            n = _parents[n] = _parents[_parents[n]];
        }

        return n;
    }

    /// <summary>
    /// The typical width of a tenth of the values: unlike their spread, it does not span the gaps between modes.
    /// </summary>
    private static double LocalScale(double[] column)
    {
        double[] sorted = [.. column];
        Array.Sort(sorted);
        double Decile(int k) => sorted[k * (sorted.Length - 1) / 10];
        double[] widths = [.. Enumerable.Range(0, 10).Select(k => Decile(k + 1) - Decile(k))];
        Array.Sort(widths);
        return widths[3] > 0 ? widths[3] : 1;
    }

    /// <summary>Finds the squared distance from a point to each landmark.</summary>
    private void Measure(ReadOnlySpan<double> point)
    {
        Array.Clear(_distances);
        for (var i = 0; i < point.Length; i++)
        {
            Columns.Standardise(_columns[i], point[i], _precisions[i], _differences);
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
    }

    private void FindNearest(ReadOnlySpan<double> point, int[] nearest)
    {
        Measure(point);
        var distances = _distances;
        var limit = double.PositiveInfinity;
        for (var n = 0; n < _parents.Length; n++)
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
