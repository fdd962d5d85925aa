using System.Text.RegularExpressions;

namespace Dovecote.Runs;

/// <summary>Recognises the row of totals or means with which a spreadsheet often ends.</summary>
internal static partial class ClosingRow
{
    /// <summary>With no label, the sums must be of this many rows. 1, 2, 3 is everyday data.</summary>
    private const int MinUnlabelled = 4;

    /// <summary>A spreadsheet exports what it shows, which may be rounded to three digits.</summary>
    private const double Shown = 5e-3;

    /// <summary>
    /// Whether a row sums up those above it: it has such a label and a sum or a mean in some column, or exact sums in
    /// every one of several columns.
    /// </summary>
    /// <param name="rows">All the rows.</param>
    /// <param name="index">The row in question.</param>
    /// <param name="numeric">The columns of numbers.</param>
    /// <param name="decimalMark">The file's.</param>
    public static bool SumsUp(List<Row> rows, int index, IReadOnlyCollection<int> numeric, char decimalMark)
    {
        double Value(Row row, int column) => Cell.Number(row[column], decimalMark)?.Value ?? double.NaN;
        bool Matches(int column, int divisor, double tolerance) =>
            rows.Take(index).Sum(row => Value(row, column)) / divisor is var expected and not 0
            && Math.Abs(Value(rows[index], column) - expected) <= tolerance * Math.Abs(expected);
        var label = Array.Find(rows[index].Cells, Label().IsMatch);
        return label is not null && !rows.Take(index).Any(row => row.Cells.Contains(label))
            ? index > 1 && numeric.Any(column => Matches(column, 1, Shown) || Matches(column, index, Shown))
            : index >= MinUnlabelled && numeric.Count > 1 && numeric.All(column => Matches(column, 1, 1e-9));
    }

    [GeneratedRegex(
        @"^(grand |sub-?)?(totals?|totale|totaal|sum|summe|summa|somme|suma|gesamt\w*|mean|average|avg|mittelwert|moyenne)\b|^(合计|总计|合計|итого|всего|Σ)",
        RegexOptions.IgnoreCase)]
    private static partial Regex Label();
}
