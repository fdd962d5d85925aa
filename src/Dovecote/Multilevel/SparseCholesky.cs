namespace Dovecote.Multilevel;

/// <summary>
/// The left-looking factorisation A = L L' of matrices with one pattern (George and Liu 1981). The sparse
/// factorisations for .NET are under the LGPL, which a statically linked library cannot meet.
/// </summary>
internal sealed class SparseCholesky(SparsePattern pattern, SparsePattern filled)
{
    /// <summary>A pivot below this share of its diagonal is rounding error.</summary>
    private const double LeastPivot = 1e-13;

    private readonly double[] _factor = new double[filled.Rows.Length];
    private readonly double[] _column = new double[filled.Size];

    /// <summary>The log determinant of L.</summary>
    public double LogDeterminant { get; private set; }

    public double Diagonal(int index) => _factor[filled.Starts[index]];

    /// <summary>
    /// Factors a finite matrix. Where it is not positive, the pivot is raised to at least that of the given scale, and
    /// until no entry under it is larger than its row allows (Gill, Murray and Wright 1981), so a factor exists.
    /// </summary>
    public void Factor(double[] matrix, double[] scales)
    {
        var (starts, rows, factor, column) = (filled.Starts, filled.Rows, _factor, _column);
        LogDeterminant = 0;
        for (var j = 0; j < column.Length; j++)
        {
            for (var entry = pattern.Starts[j]; entry < pattern.Starts[j + 1]; entry++)
            {
                column[pattern.Rows[entry]] = matrix[entry];
            }

            var diagonal = column[j];
            foreach (var (earlier, first) in filled.Left(j))
            {
                var (multiplier, end) = (factor[first], starts[earlier + 1]);
                for (var entry = first; entry < end; entry++)
                {
                    column[rows[entry]] -= multiplier * factor[entry];
                }
            }

            var root = Math.Sqrt(column[j]);
            if (!(column[j] > LeastPivot * Math.Abs(diagonal)))
            {
                root = Math.Max(Math.Sqrt(Math.Abs(column[j])), 1 / scales[j]);
                foreach (var i in filled.Below(j))
                {
                    root = Math.Max(root, Math.Abs(column[i]) * scales[i]);
                }
            }

            (factor[starts[j]], column[j]) = (root, 0);
            LogDeterminant += Math.Log(root);
            for (var entry = starts[j] + 1; entry < starts[j + 1]; entry++)
            {
                (factor[entry], column[rows[entry]]) = (column[rows[entry]] / root, 0);
            }
        }
    }

    /// <summary>Replaces x by the solution of L y = x.</summary>
    public void SolveLower(double[] x)
    {
        var (starts, rows, factor) = (filled.Starts, filled.Rows, _factor);
        for (var j = 0; j < x.Length; j++)
        {
            var value = x[j] /= factor[starts[j]];
            for (var entry = starts[j] + 1; entry < starts[j + 1]; entry++)
            {
                x[rows[entry]] -= factor[entry] * value;
            }
        }
    }

    /// <summary>Replaces x by the solution of L' y = x.</summary>
    public void SolveUpper(double[] x)
    {
        for (var j = x.Length - 1; j >= 0; j--)
        {
            x[j] = (x[j] - BelowTimes(j, x)) / Diagonal(j);
        }
    }

    /// <summary>Replaces x by L' x.</summary>
    public void MultiplyUpper(double[] x)
    {
        for (var j = 0; j < x.Length; j++)
        {
            x[j] = (Diagonal(j) * x[j]) + BelowTimes(j, x);
        }
    }

    private double BelowTimes(int column, double[] x)
    {
        var sum = 0.0;
        for (var entry = filled.Starts[column] + 1; entry < filled.Starts[column + 1]; entry++)
        {
            sum += _factor[entry] * x[filled.Rows[entry]];
        }

        return sum;
    }
}
