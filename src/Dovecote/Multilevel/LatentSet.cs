namespace Dovecote.Multilevel;

/// <summary>Some of a model's coordinates in their order of elimination, with the pattern of their Hessian.</summary>
internal sealed class LatentSet
{
    public LatentSet(int[] coordinates, SparsePattern pattern)
    {
        (Coordinates, Pattern, Filled) = (coordinates, pattern, pattern.Filled());
        Colours = Colour(pattern);
        var byColour = Enumerable.Range(0, Count).GroupBy(j => Colours[j]).OrderBy(colour => colour.Key);
        OfColour = [.. byColour.Select(colour => colour.ToArray())];
        Blocks = new int[Count];
        for (var j = Count - 1; j >= 0; j--)
        {
            Blocks[j] = Filled.Below(j) is [var parent, ..] ? Blocks[parent] : BlockCount++;
        }
    }

    public int Count => Coordinates.Length;

    /// <summary>Each member's position in the model.</summary>
    public int[] Coordinates { get; }

    public SparsePattern Pattern { get; }

    /// <summary>The pattern of the Cholesky factor.</summary>
    public SparsePattern Filled { get; }

    /// <summary>Each member's colour. One gradient for each colour gives the whole Hessian.</summary>
    public int[] Colours { get; }

    /// <summary>Each colour's members.</summary>
    public int[][] OfColour { get; }

    /// <summary>Each member's block. Given the other coordinates, blocks are independent.</summary>
    public int[] Blocks { get; }

    public int BlockCount { get; }

    /// <summary>The coordinates in the given order, coupled where a function lists them as neighbours.</summary>
    public static LatentSet From(int[] coordinates, Func<int, IEnumerable<int>> neighbours)
    {
        var members = coordinates.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        return new(coordinates, SparsePattern.From(coordinates.Select((coordinate, j) =>
            neighbours(coordinate).Select(other => members.GetValueOrDefault(other, -1)).Where(i => i > j))));
    }

    /// <summary>The set that is left when some members are held fixed.</summary>
    public LatentSet Without(int[] members)
    {
        var kept = Enumerable.Range(0, Count).Except(members).ToDictionary(j => Coordinates[j]);
        return From(
            [.. Coordinates.Where(kept.ContainsKey)],
            coordinate => Pattern.Below(kept[coordinate]).ToArray().Select(i => Coordinates[i]));
    }

    /// <summary>
    /// Gives the rows of each column different colours, so that the matrix follows by substitution (Powell and Toint
    /// 1979). That takes two colours for a chain, and one more for each dense row.
    /// </summary>
    private static int[] Colour(SparsePattern pattern)
    {
        var colours = new int[pattern.Size];
        var takenFor = new int[pattern.Size + 1];
        for (var j = pattern.Size - 1; j >= 0; j--)
        {
            Take(pattern.Below(j), j + 1);
            foreach (var (column, entry) in pattern.Left(j))
            {
                Take(pattern.Rows.AsSpan((entry + 1)..pattern.Starts[column + 1]), j + 1);
            }

            colours[j] = takenFor.AsSpan().IndexOfAnyExcept(j + 1);
        }

        return colours;

        void Take(ReadOnlySpan<int> rows, int mark)
        {
            foreach (var row in rows)
            {
                takenFor[colours[row]] = mark;
            }
        }
    }
}
