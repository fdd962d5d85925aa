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

    public static double[][] Create(int columns, int length) =>
        [.. Enumerable.Range(0, columns).Select(_ => new double[length])];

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
}
