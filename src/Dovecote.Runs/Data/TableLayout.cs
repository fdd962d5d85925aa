namespace Dovecote.Runs;

/// <summary>
/// How a table is laid out: what separates its cells, and which row, below any title, names the columns.
/// </summary>
internal sealed record TableLayout(char Separator, Row Header, int Numbers)
{
    private const int SampledRows = 1000;

    /// <summary>A wide table shows its layout in fewer rows, and each cell of the sample is a string.</summary>
    private const int SampledCharacters = 1 << 18;

    /// <summary>Enough for a preamble and some data, however wide.</summary>
    private const int MinSampledRows = 20;

    /// <summary>Of the separators that give a header, takes the one that finds most numbers below it.</summary>
    public static TableLayout? Detect(string text)
    {
        if (text is ['s', 'e', 'p', '=', var declared, '\n', ..])
        {
            return With(declared, text);
        }

        return "\t;,|".Select(separator => With(separator, text)).MaxBy(layout => layout?.Numbers)
            ?? (With(Row.Spaces, text) is { Numbers: > 1 } spaced ? spaced : With(Row.None, text));
    }

    private static TableLayout? With(char separator, string text)
    {
        var (characters, filled) = (0L, 0);
        List<Row> sample =
        [
            .. Row.Split(text, separator).Take(SampledRows).TakeWhile(row => row.IsComment
                || (characters += row.Cells.Sum(cell => cell.Length + 1)) < SampledCharacters
                || filled++ < MinSampledRows),
        ];
        List<Row> rows = [.. sample.Where(row => !row.IsComment)];
        if (rows.Count == 0)
        {
            return null;
        }

        // Weighting by width keeps a long preamble from outvoting a short table.
        var width = rows.GroupBy(row => row.Filled).MaxBy(same => (same.Key * same.Count(), same.Key))!.Key;
        var firstData = FirstDataLine([.. rows.Where(row => row.Filled >= width)]);
        var header = HeaderAmong(rows.TakeWhile(row => row.Line < firstData), width, firstData < int.MaxValue)
            ?? CommentedHeader(sample, firstData, width);
        if (header is null || (separator != Row.None && (separator == Row.Spaces ? width : header.Cells.Length) < 2))
        {
            return null;
        }

        var numbers = rows.Where(row => row.Line > header.Line)
            .Sum(row => row.Cells.Count(cell => Cell.IsNumber(cell)));
        var firstName = header[0] is ['#', _, ..] ? header[0][1..] : header[0];
        return new(separator, header with { Cells = [firstName, .. header.Cells[1..]] }, numbers);
    }

    /// <summary>The first line with a number in the first column that mostly holds numbers.</summary>
    private static int FirstDataLine(List<Row> full)
    {
        for (var column = 0; column < full[^1].Cells.Length; column++)
        {
            List<Row> numeric = [.. full.Where(row => Cell.IsNumber(row[column]))];
            if (Cell.IsNumber(full[^1][column]) || 2 * numeric.Count >= full.Count)
            {
                return numeric[0].Line;
            }
        }

        return int.MaxValue;
    }

    /// <summary>
    /// The first row of names after the last gap. Where two stand together, either could be the header, so the lower
    /// is left among the data, where it is reported.
    /// </summary>
    private static Row? HeaderAmong(IEnumerable<Row> above, int width, bool numbersFollow)
    {
        Row? header = null;
        var gap = false;
        foreach (var row in above)
        {
            gap |= row.FollowsGap && numbersFollow;
            if (CanName(row, width) && (header is null || gap))
            {
                header = row;
                gap = false;
            }
        }

        return header;
    }

    /// <summary>numpy writes the names as the last comment above the data.</summary>
    private static Row? CommentedHeader(List<Row> sample, int firstData, int width) =>
        sample.LastOrDefault(row => row.Line < firstData) is { IsComment: true } last
        && last.Filled == width
        && CanName(last, width)
            ? last
            : null;

    /// <summary>pandas and R leave the name of their first column, the row labels, empty.</summary>
    private static bool CanName(Row row, int width) =>
        row.Filled + (row[0] == "" ? 1 : 0) >= width
        && !row.HasNumber
        && row.Cells.Any(cell => cell.Any(char.IsLetter) && !Cell.IsMissing(cell));
}
