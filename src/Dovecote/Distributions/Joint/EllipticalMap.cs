namespace Dovecote.Distributions;

/// <summary>
/// Carries the unit cube to a normal or Student-t distribution, one conditional at a time (Rosenblatt 1952).
/// </summary>
/// <remarks>
/// Given i whitened coordinates w, the next is a Student-t with i more degrees of freedom, times a spread whose
/// square is (degrees + |w|^2) / (degrees + i). For a normal distribution the spread is 1.
/// </remarks>
internal sealed class EllipticalMap(Elliptical shape, Coordinate[] coordinates) : Parametrisation
{
    /// <summary>Whitened coordinates end here, so that their squares can still be summed.</summary>
    private const double Largest = 1e150;

    private readonly Distribution[] _conditionals =
    [
        .. shape.Centre.Select(Distribution (_, i) =>
            double.IsFinite(shape.Degrees) ? new StudentT(shape.Degrees + i, 0, 1) : new Normal(0, 1)),
    ];

    public override bool HasGradient => true;

    public override Parametrisation FromScores(ReadOnlySpan<bool> isScore) =>
        new EllipticalMap(shape, Coordinate.Of(isScore));

    public override ScoreRange Reach(int coordinate) =>
        new(_conditionals[coordinate].ScoreOf(-Largest), _conditionals[coordinate].ScoreOf(Largest));

    public override void Map(ReadOnlySpan<double> z, Span<double> x)
    {
        var squares = 0.0;
        for (var i = 0; i < x.Length; i++)
        {
            x[i] = Math.Clamp(Spread(i, squares) * coordinates[i].Value(_conditionals[i], z[i]), -Largest, Largest);
            squares += x[i] * x[i];
        }

        for (var i = x.Length - 1; i >= 0; i--)
        {
            x[i] = shape.Centre[i] + (shape.Scales[i] * Vectors.Dot(Row(i), x));
        }
    }

    public override void PullBack(ReadOnlySpan<double> z, ReadOnlySpan<double> x, Span<double> gradient)
    {
        using Scratch whitened = new(x.Length), squares = new(x.Length);
        Whiten(x, whitened.Span, squares.Span);
        for (var i = 0; i < x.Length; i++)
        {
            var pull = gradient[i] * shape.Scales[i];
            gradient[i] = 0;
            Vectors.AddScaled(gradient[..(i + 1)], pull, Row(i), gradient);
        }

        // Each coordinate also widens all the later ones.
        var later = 0.0;
        for (var i = x.Length - 1; i >= 0; i--)
        {
            double w = whitened.Span[i], spread = Spread(i, squares.Span[i]), total = gradient[i] + (w * later);
            later += total * w / (shape.Degrees + squares.Span[i]);
            gradient[i] = coordinates[i].Pull(_conditionals[i], z[i], w / spread, total * spread);
        }
    }

    public override bool TryInvert(ReadOnlySpan<double> x, Span<double> z)
    {
        using var squares = new Scratch(x.Length);
        Whiten(x, z, squares.Span);
        for (var i = 0; i < z.Length; i++)
        {
            z[i] = coordinates[i].Locate(_conditionals[i], z[i] / Spread(i, squares.Span[i]));
        }

        return true;
    }

    /// <summary>The whitened coordinates, and for each the sum of the squares of those before it.</summary>
    private void Whiten(ReadOnlySpan<double> x, Span<double> whitened, Span<double> squares)
    {
        for (var i = 0; i < x.Length; i++)
        {
            squares[i] = i == 0 ? 0 : squares[i - 1] + (whitened[i - 1] * whitened[i - 1]);
            whitened[i] =
                (((x[i] - shape.Centre[i]) / shape.Scales[i]) - Vectors.Dot(Row(i)[..i], whitened)) / Row(i)[i];
        }
    }

    private ReadOnlySpan<double> Row(int i) => shape.Factor.AsSpan(i * _conditionals.Length, i + 1);

    private double Spread(int i, double squares) =>
        double.IsFinite(shape.Degrees) ? Math.Sqrt((shape.Degrees + squares) / (shape.Degrees + i)) : 1;
}
