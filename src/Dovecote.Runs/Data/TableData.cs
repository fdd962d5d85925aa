using System.Text.Json;

namespace Dovecote.Runs;

/// <summary>Reads CSV, TSV and the like: each column becomes an array, and N the number of rows.</summary>
internal sealed class TableData(string path, TableLayout layout, List<Row> rows, bool allowsMissing)
{
    public const string RowCount = "N";

    /// <summary>A total may be followed by a mean and a standard deviation.</summary>
    private const int ClosingRows = 3;

    public static List<DataVariable> Read(string text, string path, bool allowsMissing)
    {
        var layout =
            TableLayout.Detect(text) ?? throw NoHeader(path, Row.Split(text, Row.None).FirstOrDefault()?.Line ?? 1);
        List<Row> rows =
            [.. Row.Split(text, layout.Separator).Where(row => row.Line > layout.Header.Line && !row.IsComment)];
        if (rows.Prepend(layout.Header).FirstOrDefault(row => row.IsUnclosed) is { } unclosed)
        {
            throw DataFiles.Error(path, unclosed.Line, "a quote is opened and never closed.");
        }

        return rows.Count > 0
            ? new TableData(path, layout, rows, allowsMissing).Variables()
            : throw DataFiles.Error(path, layout.Header.Line, "there are no rows of data below the header.");
    }

    private static InvalidInputException NoHeader(string path, int line) => DataFiles.Error(
        path,
        line,
        "no header was found. Put a name above each column (not a number), with the same separator as the data.");

    private static bool LooksSeparated(Row row) =>
        row[0].Split(',', ';', '\t', ' ') is { Length: > 1 } parts && parts.Any(Cell.IsNumber);

    private Row Header => layout.Header;

    private List<DataVariable> Variables()
    {
        var columns = NamedColumns();
        var numeric = columns.Where(HoldsNumbers).ToHashSet();

        // A table whose header does not fit its rows would otherwise pass for one column of text.
        if (numeric.Count == 0 && layout.Separator == Row.None && rows.Exists(LooksSeparated))
        {
            throw NoHeader(path, Header.Line);
        }

        var decimalMark = DecimalMark(numeric);
        for (var index = Math.Max(0, rows.Count - ClosingRows); index < rows.Count; index++)
        {
            if (ClosingRow.SumsUp(rows, index, numeric, decimalMark))
            {
                throw Error(rows[index], "this row holds the totals or means of the rows above it, so it is not data. " +
                    "Remove it, or put # before it. If it is data after all, move it to the top.");
            }
        }

        List<DataVariable> variables = Header.Cells.Contains(RowCount)
            ? []
            : [DataVariable.From(RowCount, writer => writer.WriteNumberValue(rows.Count))];
        variables.AddRange(columns.Select(column => DataVariable.From(Header[column], writer =>
        {
            writer.WriteStartArray();
            if (numeric.Contains(column))
            {
                WriteNumbers(column, decimalMark, writer);
            }
            else
            {
                WriteLabels(column, writer);
            }

            writer.WriteEndArray();
        })));
        return variables;
    }

    /// <summary>A first column without a name holds the row labels of pandas or R, and is left out.</summary>
    private List<int> NamedColumns()
    {
        HashSet<string> names = [];
        if (Header.Cells.FirstOrDefault(name => name != "" && !names.Add(name)) is { } repeated)
        {
            throw Error(Header, $"two columns are named {DataFiles.Quote(repeated)}. Rename one.");
        }

        foreach (var row in rows)
        {
            for (var column = 1; column < row.Cells.Length; column++)
            {
                if (row[column] != "" && Header[column] == "")
                {
                    throw Error(row, Text.Of($"{DataFiles.Quote(row[column])} is in column {column + 1}, ") +
                        Text.Of($"which has no name on line {Header.Line}. ")
                        + "Name the column, or put quotes round a cell that holds the separator.");
                }
            }

            // With nothing to mark an empty cell, a short row does not say which of its cells is missing.
            if (layout.Separator == Row.Spaces && row.Cells.Length < Header.Cells.Length)
            {
                throw Error(row, Text.Of($"a cell is missing: the header has {Header.Cells.Length} columns."));
            }
        }

        return [.. Enumerable.Range(0, Header.Cells.Length).Where(column => Header[column] != "")];
    }

    /// <summary>A few numbers among many labels are labels too; otherwise what is not a number is a mistake.</summary>
    private bool HoldsNumbers(int column) =>
        4L * rows.Count(row => Cell.IsNumber(row[column])) >= rows.Count(row => !Cell.IsMissing(row[column]));

    /// <summary>One mark holds for the whole file, so a cell such as 0,5 settles what 1,234 means.</summary>
    private char DecimalMark(HashSet<int> columns)
    {
        (Row Row, string Text)? point = null, comma = null, doubtful = null;
        foreach (var row in rows)
        {
            foreach (var column in columns)
            {
                var cell = row[column];
                if (!cell.Contains(',') && (point is not null || !cell.Contains('.')))
                {
                    continue;
                }

                switch (Cell.Number(cell, '.'), Cell.Number(cell, ','))
                {
                    case (not null, null):
                        point ??= (row, cell);
                        break;
                    case (null, not null):
                        comma ??= (row, cell);
                        break;
                    case (not null, not null) when cell.Contains(',') || layout.Separator == ';':
                        doubtful ??= (row, cell);
                        break;
                }
            }
        }

        return (point, comma, doubtful) switch
        {
            ({ } p, { } c, _) => throw Error(c.Row, Text.Of(
                $"{DataFiles.Quote(c.Text)} has a decimal comma, but {DataFiles.Quote(p.Text)} on line {p.Row.Line} ")
                + "has a decimal point. Use one of them throughout."),
            (null, null, { } d) => throw Error(
                d.Row,
                $"{DataFiles.Quote(d.Text)} is ambiguous: its mark could separate decimals or thousands. "
                + $"Add a digit ({d.Text}0) if it is a decimal mark, or save the file without thousands separators."),
            (_, null, _) => '.',
            _ => ',',
        };
    }

    private void WriteNumbers(int column, char decimalMark, Utf8JsonWriter writer)
    {
        var numbers = rows.ConvertAll(row => MayLack(row, column)
            ? new(double.NaN, IsInteger: false)
            : Cell.Number(row[column], decimalMark) ?? throw NotANumber(row, column));
        var integers = numbers.TrueForAll(number => number.IsInteger);
        numbers.ForEach(number => new DataNumber(number.Value, integers).WriteTo(writer));
    }

    /// <summary>
    /// A spreadsheet's error is no missing value, and a first row with no number may be one of units.
    /// </summary>
    private bool MayLack(Row row, int column) =>
        allowsMissing && Cell.IsMissing(row[column]) && row[column] is not ['#', .., '!' or '?']
        && (row != rows[0] || row.Cells.Any(Cell.IsNumber) || row.Cells.All(cell => cell is "NA" or ""));

    private void WriteLabels(int column, Utf8JsonWriter writer)
    {
        var logical = rows.TrueForAll(row => Cell.Truth(row[column]) is not null || Cell.IsMissing(row[column]));
        foreach (var row in rows)
        {
            if (logical)
            {
                writer.WriteBooleanValue(Cell.Truth(row[column]) ?? throw NotANumber(row, column));
            }
            else
            {
                writer.WriteStringValue(row[column]);
            }
        }
    }

    private InvalidInputException NotANumber(Row row, int column)
    {
        var cell = DataFiles.Quote(row[column]);
        var name = DataFiles.Quote(Header[column]);
        if (Cell.IsMissing(row[column]))
        {
            var shown = row[column] == "" ? "" : $" ({cell})";
            return Error(row, $"the cell in column {name} is missing{shown}. {DataFiles.MissingAdvice}");
        }

        var advice = row.Cells.Any(Cell.IsNumber)
            ? "Write it in plain digits, like -1234.5."
            : Text.Of($"Line {Header.Line} was taken for the header: keep one row of names, and no row of units.");
        return Error(row, $"{cell} in column {name} is not a number. {advice}");
    }

    private InvalidInputException Error(Row row, string problem) => DataFiles.Error(path, row.Line, problem);
}
