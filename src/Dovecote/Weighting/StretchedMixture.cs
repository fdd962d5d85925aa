using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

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
        var scores = Columns.Create(points.Dimension, columns[0].Length);
        double[] sums = new double[columns[0].Length], bases = new double[sums.Length];
        var power = MixtureDensity.PowerIn(points.Dimension);
        for (var first = 0; first < points.Count; first += BlockPoints)
        {
            Columns.Fill(columns, points, first);
            var block = values.AsSpan(first, Math.Min(BlockPoints, points.Count - first));
            for (var k = 0; k < mixture.Components.Length; k++)
            {
                var component = mixture.Components[k];
                component.Shape.Whiten(component.Straightened(space, columns, straight), scores);
                SumOverAxes(scores, sums, bases);
                var logPeak = component.Shape.LogDensity(0) + Math.Log(mixture.Weights[k] / Stretch / points.Dimension);
                for (var n = 0; n < block.Length; n++)
                {
                    bases[n] = double.IsFinite(bases[n])
                        ? logPeak + (Math.Log(sums[n]) - (power * Math.Log(bases[n])))
                        : double.NegativeInfinity;
                }

                for (var n = 0; n < block.Length; n++)
                {
                    block[n] = LogSpace.Add(block[n], bases[n]);
                }
            }
        }

        return values;
    }

    /// <summary>
    /// The density is a whole power of a base. Terms are taken relative to the largest, which cannot underflow, so the
    /// sum over the axes is given with that term's base.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SumOverAxes(double[][] scores, double[] sums, double[] bases)
    {
        const double Shrink = 1 - (1 / (Stretch * Stretch));
        double degrees = MixtureDensity.Degrees(scores.Length);
        var power = MixtureDensity.PowerIn(scores.Length);
        for (var n = 0; n < sums.Lanes().Length; n++)
        {
            Vector256<double> whole = Vector256.Create(degrees), largest = default, sum = default;
            foreach (var column in scores)
            {
                var score = column.Lanes()[n];
                whole += score * score;
                largest = Vector256.MaxNative(largest, score * score);
            }

            var least = whole - (Shrink * largest);
            foreach (var column in scores)
            {
                var score = column.Lanes()[n];
                sum += Vectors.Raise(least / (whole - (Shrink * score * score)), power);
            }

            sums.Lanes()[n] = sum;
            bases.Lanes()[n] = least / degrees;
        }
    }
}
