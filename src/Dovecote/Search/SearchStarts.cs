using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Where climbs start: at draws from the prior, or from a wide reference if it cannot be drawn from.</summary>
/// <param name="model">In unbounded coordinates.</param>
internal sealed class SearchStarts(Model model)
{
    /// <summary>
    /// Nothing is known of a bare density's scale, so the radius is log-uniform: from the unit, to 100 times it.
    /// </summary>
    private const double MaxRadius = 100;

    /// <summary>A start that is impossible or on the plateau is drawn again, so often.</summary>
    private const int MaxDraws = 32;

    /// <summary>About the cost of a long climb. One of them is likely to fall in a basin of 0.2%.</summary>
    private const int HopDraws = 1024;

    /// <summary>Enough to tell whether the rest are worth making.</summary>
    private const int FirstHopDraws = 48;

    /// <summary>The parameters of one part of a model, which may have to move together, are seldom more.</summary>
    private const int MaxHopWidth = 5;

    /// <summary>In squared radii of a peak's bulk. Its own slopes reach about this far above the other peaks.</summary>
    private const double Outside = 4;

    private readonly Dictionary<double, int> _levels = [];
    private int _starts;

    /// <summary>Which of the coordinates just after a hop's own are drawn afresh with it.</summary>
    private enum Companions
    {
        None,

        /// <summary>A phase means little once its frequency has changed.</summary>
        Angles,
        All,
    }

    /// <summary>A peak already found. Half the wide starts lie around it, in its own units.</summary>
    public Elliptical? Around { get; set; }

    /// <summary>
    /// A log-likelihood that most starts have had, as a penalty outside an allowed region gives. No slope leads off it.
    /// </summary>
    public double? Plateau { get; private set; }

    public bool IsPrior => model.Prior.Kind == ReferenceKind.Exact;

    /// <summary>Call between batches, in order, with each climb's first log-likelihood.</summary>
    public void Note(double logLikelihood)
    {
        if (double.IsFinite(logLikelihood))
        {
            var count = _levels[logLikelihood] = _levels.GetValueOrDefault(logLikelihood) + 1;
            Plateau = 2 * count > ++_starts && count > 2 ? logLikelihood : Plateau;
        }
    }

    /// <summary>Leaves the probe at a start, or at a point that <see cref="IsUseful"/> refuses.</summary>
    public async Move Draw(Probe probe, bool preferInitial)
    {
        var place = new double[model.Dimension];
        for (var draw = 0; draw < MaxDraws; draw++)
        {
            if (!(preferInitial && draw == 0 && model.TryGetInitial(place)))
            {
                Draw(probe.Random, place);
            }

            await probe.At(place);
            if (IsUseful(probe) || probe.IsSpent || probe.Failure is not null)
            {
                return;
            }
        }
    }

    /// <summary>
    /// Leaves the probe at the best of many points outside a peak that differ from it in one coordinate, and perhaps in
    /// some that follow it; or at the peak, if that coordinate shows nothing but the peak's own slopes.
    /// </summary>
    public async Move Hop(Probe probe, LocalMaximum peak, int coordinate)
    {
        double[] place = new double[model.Dimension], best = [.. peak.Place];
        List<double> distances = [];
        double highest = double.NegativeInfinity, distanceOfBest = 0;
        for (var draw = 1; draw <= HopDraws && !probe.IsSpent; draw++)
        {
            Redraw(probe.Random, peak.Place, coordinate, draw <= FirstHopDraws ? Companions.None : (Companions)(draw % 3), place);
            var distance = peak.Shape.Distance(place, model.Space);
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

    public bool IsUseful(Probe probe) => double.IsFinite(probe.Value) && probe.Last.LogLikelihood != Plateau;

    private void Redraw(RandomStream random, double[] peak, int coordinate, Companions companions, double[] place)
    {
        Draw(random, place);
        var end = coordinate + (companions == Companions.All ? 2 + random.NextInt(MaxHopWidth - 1) : MaxHopWidth);
        for (var i = 0; i < place.Length; i++)
        {
            var moves = companions == Companions.All || (companions == Companions.Angles && model.Space.IsPeriodic(i));
            place[i] = i == coordinate || (moves && i > coordinate && i < end) ? place[i] : peak[i];
        }
    }

    private void Draw(RandomStream random, double[] place)
    {
        model.Prior.Draw(random, place);
        if (IsPrior)
        {
            return;
        }

        var around = random.NextInt(2) == 0 ? Around : null;
        var radius = Math.Pow(MaxRadius, random.NextDouble());
        for (var i = 0; i < place.Length; i++)
        {
            var centre = around?.Centre[i] ?? model.Options.Initial?[i] ?? 0;
            var unit = around?.Scales[i] ?? 1;
            place[i] = model.Space.IsPeriodic(i) ? place[i] : centre + (radius * unit * random.NextNormal());
        }
    }
}
