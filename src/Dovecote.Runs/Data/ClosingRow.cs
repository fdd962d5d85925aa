using System.Text.RegularExpressions;

namespace Dovecote.Runs;

/// <summary>Recognises the row of totals or means with which a spreadsheet often ends.</summary>
internal static partial class ClosingRow
{
    /// <summary>With no label, the sums must be of this many rows. 1, 2, 3 is everyday data.</summary>
    private const int MinUnlabelled = 4;

    /// <summary>A spreadsheet exports what it shows, which may be rounded to three digits.</summary>
    private const double Shown = 5e-3;

    /// <summary>A total may be followed by a mean and a standard deviation.</summary>
    private const int LastRows = 3;

    /// <summary>
    /// The first of the last rows that sums up those above it: it has such a label and a sum or a mean in some column,
    /// or exact sums in every one of several columns.
    /// </summary>
    /// <param name="rows">All the rows.</param>
    /// <param name="count">Their number.</param>
    /// <param name="numeric">The columns of numbers.</param>
    /// <param name="decimalMark">The file's.</param>
    public static Row? Find(IEnumerable<RowCursor> rows, int count, int[] numeric, char decimalMark)
    {
        double[] sums = new double[numeric.Length], values = new double[numeric.Length];
        bool Matches(int column, int divisor, double tolerance) =>
            sums[column] / divisor is var expected and not 0
            && Math.Abs(values[column] - expected) <= tolerance * Math.Abs(expected);
        bool SumsUp(Row row, int above) =>
            Array.Find(row.Cells, Label().IsMatch) is { } label && !rows.Take(above).Any(other => Holds(other, label))
                ? above > 1 && sums.Index().Any(sum => Matches(sum.Index, 1, Shown) || Matches(sum.Index, above, Shown))
                : above >= MinUnlabelled && sums.Length > 1 && sums.Index().All(sum => Matches(sum.Index, 1, 1e-9));

        foreach (var (index, row) in rows.Index())
        {
            for (var i = 0; i < numeric.Length; i++)
            {
                sums[i] += values[i];
                values[i] = Cell.Number(row[numeric[i]], decimalMark)?.Value ?? double.NaN;
            }

            if (index >= count - LastRows && SumsUp(row.Keep(), index))
            {
                return row.Keep();
            }
        }

        return null;
    }

    private static bool Holds(RowCursor row, string label)
    {
        var found = false;
        for (var column = 0; column < row.Count; column++)
        {
            found |= row[column].SequenceEqual(label);
        }

        return found;
    }

    [GeneratedRegex(
        @"^(grand |sub-?)?(totals?|totale|totaal|sum|summe|summa|somme|suma|gesamt\w*|mean|average|avg|mittelwert|moyenne)\b|^(合计|总计|合計|итого|всего|Σ)",
        RegexOptions.IgnoreCase)]
    private static partial Regex Label();
}
