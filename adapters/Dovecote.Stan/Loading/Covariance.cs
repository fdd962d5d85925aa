namespace Dovecote.Stan;

/// <summary>
/// A covariance matrix among the parameters. Where it has lost its rank to rounding, a Wishart density can come out
/// thousands of nats too high, and would pass for the posterior's peak.
/// </summary>
/// <param name="First">Its coordinates are the rows of its Cholesky factor, with the diagonal as logarithms.</param>
/// <param name="Size">Its number of rows.</param>
internal sealed record Covariance(int First, int Size)
{
    /// <summary>
    /// A variable that the others explain but for this share of its variance leaves three good digits.
    /// </summary>
    private const double LeastShare = 1e-13;

    /// <summary>Below this standard deviation a pivot can underflow, which Stan's solver takes for zero.</summary>
    private const double LeastScale = 1e-140;

    /// <summary>A K by K matrix is one if it has K (K + 1) / 2 coordinates. Its last value is named name.K.K.</summary>
    public static IEnumerable<Covariance> Among(string[] values, string[] coordinates)
    {
        var first = 0;
        var named = values.ToLookup(StanInstance.VariableOf);
        foreach (var (variable, count) in coordinates.CountBy(StanInstance.VariableOf))
        {
            if (named[variable].LastOrDefault()?.Split('.') is [_, .., var rows, var columns] && rows == columns
                && int.TryParse(rows, out var size) && size > 1
                && named[variable].Count() * (size + 1L) == 2L * size * count)
            {
                for (var at = 0; at < count; at += size * (size + 1) / 2)
                {
                    yield return new(first + at, size);
                }
            }

            first += count;
        }
    }

    public bool IsSingularAt(ReadOnlySpan<double> y)
    {
        using var scratch = new Scratch(Size * (Size + 1));
        var factor = scratch.Span[Size..];
        var determinant = 1.0;
        for (int i = 0, at = First; i < Size; at += ++i)
        {
            var row = factor.Slice(i * Size, i + 1);
            y.Slice(at, i + 1).CopyTo(row);
            row[i] = Math.Exp(row[i]);
            var length = Math.Sqrt(Vectors.Dot(row, row));
            if (length < LeastScale)
            {
                return true;
            }

            foreach (ref var value in row)
            {
                value /= length;
            }

            determinant *= row[i] * row[i];
        }

        // No share is below the correlations' determinant. Each is the inverse of a column's squares in the inverse
        // factor.
        for (var j = 0; j < Size && determinant < LeastShare; j++)
        {
            var column = scratch.Span[j..Size];
            for (var i = j; i < Size; i++)
            {
                var row = factor.Slice((i * Size) + j, i - j + 1);
                column[i - j] = ((i == j ? 1 : 0) - Vectors.Dot(row[..^1], column[..(i - j)])) / row[^1];
            }

            if (!(Vectors.Dot(column, column) < 1 / LeastShare))
            {
                return true;
            }
        }

        return false;
    }
}
