using MathNet.Numerics;

namespace Dovecote;

/// <summary>A multivariate Student-t distribution; with infinite degrees of freedom, a normal one.</summary>
internal sealed class Elliptical
{
    /// <summary>The inverse of diag(scales) * factor: rows that whiten a deviation. Null when diagonal.</summary>
    private readonly double[]? _whitening;
    private readonly double[] _precisions;
    private readonly double _logNormaliser;

    /// <param name="centre">The location.</param>
    /// <param name="scales">Each coordinate's scale, all positive.</param>
    /// <param name="factor">
    /// The row-major lower Cholesky factor of the shape after scaling, or null for the identity.
    /// </param>
    /// <param name="degrees">The degrees of freedom.</param>
    public Elliptical(double[] centre, double[] scales, double[]? factor, double degrees)
    {
        Centre = centre;
        Scales = scales;
        Factor = factor;
        Degrees = degrees;
        var size = centre.Length;
        _precisions = [.. scales.Select(scale => 1 / scale)];
        _whitening = factor is null ? null : Invert(factor, scales);
        LogVolume = Enumerable.Range(0, size).Sum(i => Math.Log(scales[i] * (factor?[(i * size) + i] ?? 1)));
        _logNormaliser = -LogVolume + (double.IsFinite(degrees)
            ? SpecialFunctions.GammaLn((degrees + size) / 2) - SpecialFunctions.GammaLn(degrees / 2)
              - (size / 2.0 * Math.Log(degrees * Math.PI))
            : -size * Constants.LogSqrt2Pi);
    }

    public double[] Centre { get; }

    public double[] Scales { get; }

    public double[]? Factor { get; }

    public double Degrees { get; }

    /// <summary>The log determinant of the matrix A that takes standard scores to deviations from the centre.</summary>
    public double LogVolume { get; }

    /// <summary>The distribution whose matrix A has these columns, and is lower triangular.</summary>
    public static Elliptical FromColumns(double[] centre, IReadOnlyList<double[]> columns, double degrees)
    {
        var size = centre.Length;
        var scales = new double[size];
        var factor = new double[size * size];
        for (var i = 0; i < size; i++)
        {
            var row = factor.AsSpan(i * size, i + 1);
            for (var j = 0; j <= i; j++)
            {
                row[j] = columns[j][i] / columns[i][i];
            }

            scales[i] = columns[i][i] * Vectors.Norm(row);
            Vectors.Scale(row, columns[i][i] / scales[i]);
        }

        return new(centre, scales, factor, degrees);
    }

    public static Elliptical Load(BinaryReader reader) =>
        new(
            reader.ReadArray<double>(),
            reader.ReadArray<double>(),
            reader.ReadArray<double>() is { Length: > 0 } factor ? factor : null,
            reader.ReadDouble());

    public static Elliptical Keep(Archive archive, Elliptical? shape) => new(
        archive.Keep("centre", shape?.Centre),
        archive.Keep("scales", shape?.Scales),
        archive.Keep("factor", shape?.Factor) is [_, ..] factor ? factor : null,
        archive.Keep("degrees", shape?.Degrees ?? 0));

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>(Centre);
        writer.WriteArray<double>(Scales);
        writer.WriteArray<double>(Factor);
        writer.Write(Degrees);
    }

    /// <summary>
    /// The distribution of x when its standard scores under this one follow <paramref name="inner"/>.
    /// </summary>
    public Elliptical Compose(Elliptical inner)
    {
        double[] centre = [.. inner.Centre];
        Colour(centre);
        Vectors.AddScaled(centre, 1, Centre, centre);
        if (inner.Factor is null && Factor is null)
        {
            return new(centre, [.. Scales.Zip(inner.Scales, (outer, own) => outer * own)], null, Degrees);
        }

        var columns = Columns.Create(centre.Length, centre.Length);
        for (var j = 0; j < columns.Length; j++)
        {
            columns[j][j] = 1;
            inner.Colour(columns[j]);
            Colour(columns[j]);
        }

        return FromColumns(centre, columns, Degrees);
    }

    /// <summary>The distribution of some of the coordinates.</summary>
    public Elliptical Marginal(int[] coordinates)
    {
        var size = coordinates.Length;
        var factor = new double[size * size];
        ReadOnlySpan<double> Row(int i) => Factor.AsSpan(coordinates[i] * Centre.Length, Centre.Length);
        for (var n = 0; n < factor.Length && Factor is not null; n++)
        {
            factor[n] = Vectors.Dot(Row(n / size), Row(n % size));
        }

        return new(
            Array.ConvertAll(coordinates, i => Centre[i]),
            Array.ConvertAll(coordinates, i => Scales[i]),
            Vectors.TryCholesky(factor, size) ? factor : null,
            Degrees);
    }

    /// <summary>The same shape, wider by a factor.</summary>
    public Elliptical Widened(double factor) =>
        new(Centre, [.. Scales.Select(scale => factor * scale)], Factor, Degrees);

    /// <summary>Multiplies by the inverse of A, in place: a deviation becomes standard scores.</summary>
    public void Whiten(Span<double> values)
    {
        for (var i = values.Length - 1; i >= 0; i--)
        {
            values[i] = _whitening is null
                ? values[i] * _precisions[i]
                : Vectors.Dot(_whitening.AsSpan(i * values.Length, i + 1), values);
        }
    }

    /// <summary>The standard scores of points that are stored as <see cref="Columns"/>.</summary>
    /// <param name="points">The points.</param>
    /// <param name="scores">Columns to write them in, if there are some to spare.</param>
    public double[][] Whiten(double[][] points, double[][]? scores = null)
    {
        var size = points.Length;
        scores ??= Columns.Create(size, points[0].Length);
        for (var i = 0; i < size; i++)
        {
            Columns.Standardise(points[i], Centre[i], _precisions[i], scores[i]);
            if (Factor is not null)
            {
                for (var j = 0; j < i; j++)
                {
                    Vectors.AddScaled(scores[i], -Factor[(i * size) + j], scores[j], scores[i]);
                }

                Columns.Standardise(scores[i], 0, 1 / Factor[(i * size) + i], scores[i]);
            }
        }

        return scores;
    }

    /// <summary>Multiplies by A, in place: standard scores become a deviation.</summary>
    public void Colour(Span<double> values)
    {
        for (var i = values.Length - 1; i >= 0; i--)
        {
            values[i] =
                Scales[i] * (Factor is null ? values[i] : Vectors.Dot(Factor.AsSpan(i * values.Length, i + 1), values));
        }
    }

    /// <summary>
    /// Multiplies by the transpose of A, in place: a gradient becomes one with respect to the scores.
    /// </summary>
    public void PullBack(Span<double> values)
    {
        for (var i = 0; i < values.Length; i++)
        {
            var scaled = values[i] * Scales[i];
            values[i] = Factor is null ? scaled : 0;
            if (Factor is not null)
            {
                Vectors.AddScaled(values[..(i + 1)], scaled, Factor.AsSpan(i * values.Length, i + 1), values);
            }
        }
    }

    /// <summary>The squared Mahalanobis distance from the centre, the short way round any period.</summary>
    public double Distance(ReadOnlySpan<double> x, Space space)
    {
        if (space.Periodic.IsEmpty)
        {
            return Distance(x);
        }

        using var scores = new Scratch(x.Length);
        space.Displacement(Centre, x, scores.Span);
        Whiten(scores.Span);
        return Vectors.Dot(scores.Span, scores.Span);
    }

    /// <summary>The squared Mahalanobis distance from the centre.</summary>
    public double Distance(ReadOnlySpan<double> x)
    {
        var sum = 0.0;
        if (_whitening is null)
        {
            for (var i = 0; i < x.Length; i++)
            {
                var score = (x[i] - Centre[i]) * _precisions[i];
                sum += score * score;
            }

            return sum;
        }

        // Dense shapes are small enough for the stack.
        Span<double> deviation = stackalloc double[x.Length];
        Vectors.AddScaled(x, -1, Centre, deviation);
        for (var i = 0; i < x.Length; i++)
        {
            var score = Vectors.Dot(_whitening.AsSpan(i * x.Length, i + 1), deviation);
            sum += score * score;
        }

        return sum;
    }

    /// <summary>The log density at a given <see cref="Distance(ReadOnlySpan{double})"/>.</summary>
    public double LogDensity(double distance) =>
        _logNormaliser - (double.IsFinite(Degrees)
            ? (Degrees + Centre.Length) / 2 * Math.Log(1 + (distance / Degrees))
            : distance / 2);

    /// <summary>Adds a multiple of the log density's gradient.</summary>
    public void AddGradient(ReadOnlySpan<double> x, double weight, Span<double> gradient)
    {
        weight *= double.IsFinite(Degrees) ? (Degrees + x.Length) / (Degrees + Distance(x)) : 1;
        using var deviation = new Scratch(x.Length);
        Vectors.AddScaled(x, -1, Centre, deviation.Span);
        for (var i = 0; i < x.Length; i++)
        {
            if (_whitening is null)
            {
                gradient[i] -= weight * deviation.Span[i] * _precisions[i] * _precisions[i];
                continue;
            }

            var row = _whitening.AsSpan(i * x.Length, i + 1);
            Vectors.AddScaled(gradient[..row.Length], -weight * Vectors.Dot(row, deviation.Span), row, gradient);
        }
    }

    public void Draw(RandomStream random, Span<double> x)
    {
        for (var i = 0; i < x.Length; i++)
        {
            x[i] = random.NextNormal();
        }

        var spread = double.IsFinite(Degrees) ? Math.Sqrt(Degrees / (2 * random.NextGamma(Degrees / 2))) : 1;
        for (var i = x.Length - 1; i >= 0; i--)
        {
            var score = Factor is null ? x[i] : Vectors.Dot(Factor.AsSpan(i * x.Length, i + 1), x);
            x[i] = Centre[i] + (spread * Scales[i] * score);
        }
    }

    private static double[] Invert(double[] factor, double[] scales)
    {
        var size = scales.Length;
        var inverse = new double[size * size];
        for (var i = 0; i < size; i++)
        {
            var row = inverse.AsSpan(i * size, i + 1);
            var pivot = factor[(i * size) + i];
            row[i] = 1 / (scales[i] * pivot);
            for (var j = 0; j < i; j++)
            {
                Vectors.AddScaled(
                    row[..(j + 1)], -factor[(i * size) + j] / pivot, inverse.AsSpan(j * size, j + 1), row);
            }
        }

        return inverse;
    }
}
