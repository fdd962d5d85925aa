namespace Dovecote;

/// <summary>
/// A mixture's components, each stretched along one of its own axes, chosen at random. A Student-t in many dimensions
/// reaches far only in all of them at once, so it misses a posterior's long tail in one parameter alone.
/// </summary>
internal sealed class StretchedMixture(BentMixture mixture, Space space)
{
    /// <summary>Draws then fall often at the five to ten widths where an exponential tail still has mass.</summary>
    private const double Stretch = 3.5;

    /// <summary>Few enough that a block stays in the cache for all the components.</summary>
    private const int BlockPoints = 256;

    /// <summary>False if the draw is void.</summary>
    public bool TryDraw(RandomStream random, Span<double> place)
    {
        var k = 0;
        for (var u = random.NextDouble(); k < mixture.Weights.Length - 1 && (u -= mixture.Weights[k]) > 0;)
        {
            k++;
        }

        var shape = mixture.Components[k].Shape;
        shape.Draw(random, place);
        Vectors.AddScaled(place, -1, shape.Centre, place);
        shape.Whiten(place);
        place[random.NextInt(place.Length)] *= Stretch;
        shape.Colour(place);
        Vectors.AddScaled(place, 1, shape.Centre, place);
        return mixture.Components[k].TryBend(space, place);
    }

    public double[] LogDensities(PointSet points)
    {
        var values = Space.Filled(points.Count, double.NegativeInfinity);
        var columns = Columns.Create(points.Dimension, Math.Min(BlockPoints, Columns.Padded(points.Count)));
        var straight = Columns.Create(points.Dimension, columns[0].Length);
        for (var first = 0; first < points.Count; first += BlockPoints)
        {
            Columns.Fill(columns, points, first);
            foreach (var (weight, component) in mixture.Weights.Zip(mixture.Components))
            {
                var scores = component.Shape.Whiten(component.Straightened(space, columns, straight));
                var logPeak = component.Shape.LogDensity(0) + Math.Log(weight / Stretch / points.Dimension);
                for (var n = 0; n < Math.Min(BlockPoints, points.Count - first); n++)
                {
                    values[first + n] = LogSpace.Add(values[first + n], logPeak + LogSumOverAxes(scores, n));
                }
            }
        }

        return values;
    }

    /// <summary>
    /// The density is a whole power, and terms are taken relative to the largest, which cannot underflow.
    /// </summary>
    private static double LogSumOverAxes(double[][] scores, int point)
    {
        const double Shrink = 1 - (1 / (Stretch * Stretch));
        var degrees = MixtureDensity.Degrees(scores.Length);
        var power = (degrees + scores.Length) / 2;
        double whole = degrees, largest = 0, sum = 0;
        foreach (var column in scores)
        {
            whole += column[point] * column[point];
            largest = Math.Max(largest, column[point] * column[point]);
        }

        var least = whole - (Shrink * largest);
        foreach (var column in scores)
        {
            double ratio = least / (whole - (Shrink * column[point] * column[point])), term = 1;
            for (var bits = power; bits > 0; bits >>= 1, ratio *= ratio)
            {
                term *= (bits & 1) == 1 ? ratio : 1;
            }

            sum += term;
        }

        return double.IsFinite(whole) ? Math.Log(sum) - (power * Math.Log(least / degrees)) : double.NegativeInfinity;
    }
}
