namespace Dovecote.Multilevel;

/// <summary>Where the lower half of a symmetric matrix is not zero. Each column's rows ascend from its own.</summary>
internal sealed class SparsePattern
{
    public SparsePattern(int[] starts, int[] rows)
    {
        (Starts, Rows) = (starts, rows);
        RowStarts = new int[Size + 1];
        for (var j = 0; j < Size; j++)
        {
            foreach (var i in Below(j))
            {
                RowStarts[i + 1]++;
            }
        }

        for (var i = 0; i < Size; i++)
        {
            RowStarts[i + 1] += RowStarts[i];
        }

        int[] next = [.. RowStarts];
        RowEntries = new (int, int)[rows.Length - Size];
        for (var j = 0; j < Size; j++)
        {
            for (var entry = starts[j] + 1; entry < starts[j + 1]; entry++)
            {
                RowEntries[next[rows[entry]]++] = (j, entry);
            }
        }
    }

    public int Size => Starts.Length - 1;

    /// <summary>Each column's first entry, which is its diagonal; and last, the number of entries.</summary>
    public int[] Starts { get; }

    /// <summary>Each entry's row.</summary>
    public int[] Rows { get; }

    private int[] RowStarts { get; }

    private (int Column, int Entry)[] RowEntries { get; }

    /// <summary>From each column's rows below the diagonal, in any order.</summary>
    public static SparsePattern From(IEnumerable<IEnumerable<int>> columns)
    {
        List<int> starts = [0], rows = [];
        foreach (var column in columns)
        {
            rows.Add(starts.Count - 1);
            rows.AddRange(column.Order());
            starts.Add(rows.Count);
        }

        return new([.. starts], [.. rows]);
    }

    /// <summary>The rows of a column below the diagonal.</summary>
    public ReadOnlySpan<int> Below(int column) => Rows.AsSpan((Starts[column] + 1)..Starts[column + 1]);

    /// <summary>The entries of a row to the left of the diagonal.</summary>
    public ReadOnlySpan<(int Column, int Entry)> Left(int row) => RowEntries.AsSpan(RowStarts[row]..RowStarts[row + 1]);

    /// <summary>The pattern of the Cholesky factor: each column hands its rows on to the first of them.</summary>
    public SparsePattern Filled()
    {
        var columns = Enumerable.Range(0, Size).Select(j => new HashSet<int>(Below(j).ToArray())).ToArray();
        foreach (var column in columns.Where(column => column.Count > 1))
        {
            var parent = column.Min();
            columns[parent].UnionWith(column.Where(row => row != parent));
        }

        return From(columns);
    }
}
