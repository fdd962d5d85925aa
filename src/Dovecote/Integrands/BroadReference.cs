namespace Dovecote;

/// <summary>
/// What stands in for the prior: in a proposal's defence, and as the start where there is none to draw from.
/// </summary>
internal static class BroadReference
{
    /// <summary>Enough for a few components, and they cost no evaluation.</summary>
    private const int Draws = 1024;

    /// <summary>Nothing is known of a bare density's scale, so it is tried at these multiples of the unit.</summary>
    private static readonly double[] Radii = [1, 3, 10, 30, 100];

    /// <summary>The same on every rank.</summary>
    /// <param name="integrand">The posterior.</param>
    /// <param name="written">Draws from a prior that was found within a bare density.</param>
    public static ProposalMixture Of(Integrand integrand, Action<RandomStream, double[]>? written)
    {
        var (space, size) = (integrand.Space, integrand.Dimension);
        var draw = integrand.HasPrior ? (random, place) => integrand.Draw(null, random, place) : written;
        var centre = new double[size];
        integrand.Model.TryGetInitial(centre);
        double[] scales = [.. Enumerable.Range(0, size).Select(i => space.IsPeriodic(i) ? space.Width(i) / 4 : 1)];
        var unit = new Component(new(centre, scales, null, Component.Degrees(size)), space);
        if (draw is null)
        {
            return Around(unit);
        }

        var (random, place) = (new RandomStream(0), new double[size]);
        var values = new double[Math.Min(Draws, Sample.Room(size)) * size];
        for (var first = 0; first < values.Length; first += size)
        {
            draw(random, place);
            place.CopyTo(values, first);
        }

        // Normal scores need no fit. A written prior may be far from the posterior, so the unit has a share beside it.
        var points = WeightedPoints.Equal(new(size, values));
        var fit = integrand.Original.Space.IsUnbounded && !integrand.Model.Prior.IsFlat || written is not null
            ? MixtureFit.Fit(points, space, bends: false)
            : MixtureFit.Around(points, space);
        return integrand.HasPrior ? fit : new([(3, fit), (1, unit)]);
    }

    /// <summary>That of a marginal, from that of the whole.</summary>
    public static ProposalMixture Marginal(ProposalMixture broad, Integrand marginal) =>
        broad.Select(part => new Component(part.Shape.Marginal(marginal.Levels!.Structure.Hyper), marginal.Space));

    /// <summary>A component at each of the radii. Periodic coordinates keep their scales.</summary>
    public static ProposalMixture Around(Component unit) => ProposalMixture.Equally(Radii.Select(radius =>
    {
        var scales = unit.Shape.Scales.Select((scale, i) => unit.Space.IsPeriodic(i) ? scale : radius * scale);
        return unit.With(new(unit.Shape.Centre, [.. scales], null, unit.Shape.Degrees));
    }));
}
