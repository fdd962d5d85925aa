using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Dovecote;

/// <summary>
/// Points stored as one array for each coordinate, so that arithmetic runs across points, four at a time, whatever the
/// dimension. Columns are padded to whole vectors with copies of the first point.
/// </summary>
internal static class Columns
{
    public static int Padded(int count) => (count + 3) & ~3;

    public static double[][] Create(int columns, int length)
    {
        var created = new double[columns][];
        for (var i = 0; i < columns; i++)
        {
            created[i] = new double[length];
        }

        return created;
    }

    public static double[][] Of(PointSet points)
    {
        var columns = Create(points.Dimension, Padded(points.Count));
        Fill(columns, points);
        return columns;
    }

    public static void Fill(double[][] columns, PointSet points, int first = 0)
    {
        for (int n = 0, count = points.Count; n < columns[0].Length; n++)
        {
            var point = points[first + n < count ? first + n : 0];
            for (var i = 0; i < point.Length; i++)
            {
                columns[i][n] = point[i];
            }
        }
    }

    public static Span<Vector256<double>> Lanes(this double[] column) =>
        MemoryMarshal.Cast<double, Vector256<double>>(column.AsSpan());

    /// <summary>result = (column - origin) * scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Standardise(double[] column, double origin, double scale, double[] result)
    {
        Span<Vector256<double>> from = column.Lanes(), to = result.Lanes();
        for (var n = 0; n < from.Length; n++)
        {
            to[n] = (from[n] - Vector256.Create(origin)) * scale;
        }
    }

    /// <summary>result = a * b, element by element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(double[] a, double[] b, double[] result)
    {
        Span<Vector256<double>> left = a.Lanes(), right = b.Lanes(), to = result.Lanes();
        for (var n = 0; n < left.Length; n++)
        {
            to[n] = left[n] * right[n];
        }
    }

    /// <summary>sums += column squared, element by element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddSquares(double[] column, double[] sums)
    {
        Span<Vector256<double>> from = column.Lanes(), to = sums.Lanes();
        for (var n = 0; n < from.Length; n++)
        {
            to[n] += from[n] * from[n];
        }
    }

    /// <summary>Each point's squared length.</summary>
    public static double[] Squares(double[][] columns)
    {
        var sums = new double[columns[0].Length];
        foreach (var column in columns)
        {
            AddSquares(column, sums);
        }

        return sums;
    }

    /// <summary>Replaces each score s by s² - skew s - 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToParabola(Span<double> scores, double skew)
    {
        foreach (ref var score in MemoryMarshal.Cast<double, Vector256<double>>(scores))
        {
            score = (score * (score - Vector256.Create(skew))) - Vector256<double>.One;
        }
    }

    /// <summary>
    /// The product of some values with each column, to the bit as <see cref="Vectors.Dot"/> gives it. One sum waits on
    /// each of its additions, so four take no longer.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Dots(double[] values, ReadOnlySpan<double[]> columns, Span<double> products)
    {
        var left = values.Lanes();
        for (int i = 0, last = columns.Length - 1; i <= last; i += 4)
        {
            // The last column may be summed more than once.
            int second = Math.Min(i + 1, last), third = Math.Min(i + 2, last), fourth = Math.Min(i + 3, last);
            Span<Vector256<double>> a = columns[i].Lanes()[..left.Length], b = columns[second].Lanes()[..left.Length];
            Span<Vector256<double>> c = columns[third].Lanes()[..left.Length];
            Span<Vector256<double>> d = columns[fourth].Lanes()[..left.Length];
            Vector256<double> sumA = default, sumB = default, sumC = default, sumD = default;
            for (var n = 0; n < left.Length; n++)
            {
                sumA += left[n] * a[n];
                sumB += left[n] * b[n];
                sumC += left[n] * c[n];
                sumD += left[n] * d[n];
            }

            products[i] = Vectors.Total(sumA);
            products[second] = Vectors.Total(sumB);
            products[third] = Vectors.Total(sumC);
            products[fourth] = Vectors.Total(sumD);
        }
    }
}
