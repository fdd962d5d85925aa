using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Where a <see cref="Hopper"/>'s climbs start.</summary>
internal sealed class HopStarts(SearchStarts starts, Space space)
{
    /// <summary>About the cost of a long climb. One of them is likely to fall in a basin of 0.2%.</summary>
    private const int HopDraws = 1024;

    /// <summary>Enough to tell whether the rest are worth making.</summary>
    private const int FirstHopDraws = 48;

    /// <summary>The parameters of one part of a model, which may have to move together, are seldom more.</summary>
    private const int MaxHopWidth = 5;

    /// <summary>In squared radii of a peak's bulk. Its own slopes reach about this far above the other peaks.</summary>
    private const double Outside = 4;

    /// <summary>Which of the coordinates just after a hop's own are drawn afresh with it.</summary>
    private enum Companions
    {
        None,

        /// <summary>A phase means little once its frequency has changed.</summary>
        Angles,
        All,
    }

    /// <summary>
    /// Leaves the probe at the best of many points outside a peak that differ from it in one coordinate, and perhaps in
    /// some that follow it; or at the peak, if that coordinate shows nothing but the peak's own slopes.
    /// </summary>
    public async Move Draw(Probe probe, LocalMaximum peak, int coordinate)
    {
        double[] place = new double[space.Dimension], best = [.. peak.Place];
        List<double> distances = [];
        double highest = double.NegativeInfinity, distanceOfBest = 0;
        for (var draw = 1; draw <= HopDraws && !probe.IsSpent; draw++)
        {
            var companions = draw <= FirstHopDraws ? Companions.None : (Companions)(draw % 3);
            Redraw(probe.Random, peak.Place, coordinate, companions, place);
            var distance = peak.Shape.Distance(place, space);
            if (distance > Outside * LocalMaximum.BulkDistance(place.Length))
            {
                await probe.At(place);
                distances.Add(distance);
                if (probe.Value > highest)
                {
                    highest = probe.Value;
                    distanceOfBest = distance;
                    place.CopyTo(best, 0);
                }
            }

            // On a single slope the best point is one of the nearest.
            if (draw == FirstHopDraws && distances.Count(other => other < distanceOfBest) < 2)
            {
                best = peak.Place;
                break;
            }
        }

        await probe.At(best);
    }

    private void Redraw(RandomStream random, double[] peak, int coordinate, Companions companions, double[] place)
    {
        starts.Draw(random, place);
        var end = coordinate + (companions == Companions.All ? 2 + random.NextInt(MaxHopWidth - 1) : MaxHopWidth);
        for (var i = 0; i < place.Length; i++)
        {
            var moves = companions == Companions.All || (companions == Companions.Angles && space.IsPeriodic(i));
            place[i] = i == coordinate || (moves && i > coordinate && i < end) ? place[i] : peak[i];
        }
    }
}
