using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Where climbs start: at draws from the prior, or from a wide reference if it cannot be drawn from.</summary>
/// <param name="model">In unbounded coordinates.</param>
/// <param name="written">Draws from a prior that was found within a bare density. It gives most of the starts.</param>
internal sealed class SearchStarts(Model model, Action<RandomStream, double[]>? written)
{
    /// <summary>
    /// Nothing is known of a bare density's scale, so the radius is log-uniform: from the unit, to 100 times it.
    /// </summary>
    private const double MaxRadius = 100;

    /// <summary>
    /// Where a prior gives the scale, the rest stay near. Far out, a solver can cost a thousand times as much.
    /// </summary>
    private const double MaxRadiusWithPrior = 3;

    /// <summary>A start that is impossible or on the plateau is drawn again, so often.</summary>
    private const int MaxDraws = 32;

    private readonly Dictionary<double, int> _levels = [];
    private int _starts;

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

    public bool IsUseful(Probe probe) => double.IsFinite(probe.Value) && probe.Last.LogLikelihood != Plateau;

    /// <summary>Writes one draw, useful or not.</summary>
    public void Draw(RandomStream random, double[] place)
    {
        model.Prior.Draw(random, place);
        if (IsPrior)
        {
            return;
        }

        if (written is not null && random.NextInt(4) > 0)
        {
            // Its draws come from a short list, so each is moved by a share of the gap between two others.
            double[] first = new double[place.Length], second = new double[place.Length];
            Array.ForEach([place, first, second], point => written(random, point));
            var share = random.NextDouble();
            for (var i = 0; i < place.Length; i++)
            {
                place[i] += share * (first[i] - second[i]);
            }

            return;
        }

        var around = random.NextInt(2) == 0 ? Around : null;
        var radius = Math.Pow(written is null ? MaxRadius : MaxRadiusWithPrior, random.NextDouble());
        for (var i = 0; i < place.Length; i++)
        {
            var centre = around?.Centre[i] ?? model.Options.Initial?[i] ?? 0;
            var unit = around?.Scales[i] ?? 1;
            place[i] = model.Space.IsPeriodic(i) ? place[i] : centre + (radius * unit * random.NextNormal());
        }
    }
}
