using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Where a climb ended, with the Laplace approximation there. A ridge has many, which together make one peak.
/// </summary>
/// <param name="Shape">Centred on the maximum, with the inverse of its curvature as its shape.</param>
/// <param name="Height">The log posterior density, in unbounded coordinates.</param>
/// <param name="LogLikelihood">The likelihood's part of that.</param>
/// <param name="Spread">How much wider the mass lies than the curvature says, as under heavy tails.</param>
/// <param name="LogMass">The rough integral of the density around it.</param>
internal sealed record LocalMaximum(
    Elliptical Shape, double Height, double LogLikelihood, double Spread, double LogMass)
{
    /// <summary>
    /// The relative error within which the Laplace approximation explains a height or a gradient. Another mode's
    /// gradient seldom agrees so well in both size and direction.
    /// </summary>
    private const double Tolerance = 0.3;

    public double[] Place => Shape.Centre;

    /// <summary>The shape of the mass, for a proposal.</summary>
    public Elliptical Bulk => Shape.Widened(Spread);

    /// <summary>The squared distance within which a normal distribution has about 99% of its mass.</summary>
    public static double BulkDistance(int dimension) => dimension + (3 * Math.Sqrt(2 * dimension)) + 2;

    public static LocalMaximum Load(BinaryReader reader) => new(
        Elliptical.Load(reader), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble());

    public void Save(BinaryWriter writer)
    {
        Shape.Save(writer);
        writer.Write(Height);
        writer.Write(LogLikelihood);
        writer.Write(Spread);
        writer.Write(LogMass);
    }

    /// <summary>
    /// Whether a point lies in the bulk, and no higher than the curvature says: a core there would be.
    /// </summary>
    public bool Holds(ReadOnlySpan<double> place, double height, Space space)
    {
        var drop = Height - height;
        var limit = BulkDistance(place.Length);
        return drop <= limit
            && Shape.Distance(place, space) is var distance && distance <= limit
            && drop >= ((1 - Tolerance) * distance / 2) - 0.5;
    }

    /// <summary>
    /// Whether the Laplace approximation explains the gradient at a point, so that a climb from there would end here.
    /// A likelihood may be quadratic in the normal scores or in the bounded coordinates, so both are tried.
    /// </summary>
    /// <param name="probe">Knows the coordinates.</param>
    /// <param name="point">With its gradient.</param>
    /// <param name="cosine">How well the gradient aims at this maximum, in its own metric.</param>
    public bool Attracts(Probe probe, Point point, out double cosine)
    {
        using Scratch deviation = new(Place.Length), gradient = new(Place.Length);
        probe.Space.Displacement(Place, point.Position, deviation.Span);
        point.Gradient.CopyTo(gradient.Span);
        if (Explains(deviation.Span, gradient.Span, out cosine))
        {
            return true;
        }

        probe.Space.Displacement(Place, point.Position, deviation.Span);
        point.Gradient.CopyTo(gradient.Span);
        for (var i = 0; i < Place.Length; i++)
        {
            if (probe.IsScore(i))
            {
                // The bounded coordinate, scaled to match the score at the maximum, and without the prior's terms.
                double peak = Place[i], score = point.Position[i], density = Math.Exp(StandardNormal.LogDensity(peak));
                deviation.Span[i] = (StandardNormal.Cdf(score) - StandardNormal.Cdf(peak)) / density;
                gradient.Span[i] = ((point.Gradient[i] + score) * Math.Exp(((score * score) - (peak * peak)) / 2))
                    - peak - ((1 + (peak * peak)) * deviation.Span[i]);
            }
        }

        var explains = Explains(deviation.Span, gradient.Span, out var other);
        cosine = double.MaxNumber(cosine, other);
        return explains;
    }

    private bool Explains(Span<double> deviation, Span<double> gradient, out double cosine)
    {
        Shape.Whiten(deviation);
        Shape.PullBack(gradient);
        double distance = Vectors.Dot(deviation, deviation), slope = Vectors.Dot(gradient, gradient);
        var overlap = -Vectors.Dot(deviation, gradient);
        cosine = overlap / Math.Sqrt(distance * slope);
        return distance + slope - (2 * overlap) < Tolerance * Tolerance * distance;
    }
}
