using System.Buffers;
using System.Text.Json;

namespace Dovecote.Runs;

/// <summary>
/// Reads CSV, TSV and the like: each column becomes an array, and N the number of rows. It passes over the text several
/// times, as cells that were kept would take twenty times its size.
/// </summary>
internal sealed class TableData(string text, string path, TableLayout layout, bool allowsMissing)
{
    public const string RowCount = "N";

    /// <summary>A first column without a name holds the row labels of pandas or R, and is left out.</summary>
    private readonly TableColumn[] _columns =
        [.. layout.Header.Cells.Select((name, i) => new TableColumn(i, name)).Where(column => column.Name != "")];

    private Row Header => layout.Header;

    private IEnumerable<RowCursor> Rows =>
        RowCursor.Over(text, layout.Separator).Where(row => row.Line > Header.Line && !row.IsComment);

    public static List<DataVariable> Read(string text, string path, bool allowsMissing)
    {
        var layout =
            TableLayout.Detect(text) ?? throw NoHeader(path, Row.Split(text, Row.None).FirstOrDefault()?.Line ?? 1);
        return RowCursor.Over(text, layout.Separator).FirstOrDefault(row => row.IsUnclosed) is { } unclosed
            ? throw DataFiles.Error(path, unclosed.Line, "a quote is opened and never closed.")
            : new TableData(text, path, layout, allowsMissing).Variables();
    }

    private static InvalidInputException NoHeader(string path, int line) => DataFiles.Error(
        path,
        line,
        "no header was found. Put a name above each column (not a number), with the same separator as the data.");

    private static bool LooksSeparated(RowCursor row) =>
        row[0].ContainsAny(",;\t ") && row[0].ToString().Split(',', ';', '\t', ' ').Any(part => Cell.IsNumber(part));

    private List<DataVariable> Variables()
    {
        var count = Survey();
        var numeric = Array.FindAll(_columns, column => column.HoldsNumbers);

        // A table whose header does not fit its rows would otherwise pass for one column of text.
        if (numeric.Length == 0 && layout.Separator == Row.None && Rows.Any(LooksSeparated))
        {
            throw NoHeader(path, Header.Line);
        }

        var decimalMark = DecimalMark.Of(Rows, numeric, layout.Separator, path);
        if (ClosingRow.Find(Rows, count, [.. numeric.Select(column => column.Index)], decimalMark) is { } closing)
        {
            throw Error(closing.Line, "this row holds the totals or means of the rows above it, so it is not data. " +
                "Remove it, or put # before it. If it is data after all, move it to the top.");
        }

        CheckNumbers(numeric, decimalMark);
        Write(decimalMark);
        List<DataVariable> variables = Header.Cells.Contains(RowCount)
            ? []
            : [DataVariable.From(RowCount, writer => writer.WriteNumberValue(count))];
        return [.. variables, .. _columns.Select(column => column.Close())];
    }

    /// <summary>Checks that the rows fit the header, shows each column its cells, and counts the rows.</summary>
    private int Survey()
    {
        if (!Rows.Any())
        {
            throw Error(Header.Line, "there are no rows of data below the header.");
        }

        HashSet<string> names = [];
        if (Array.Find(_columns, column => !names.Add(column.Name)) is { } repeated)
        {
            throw Error(Header.Line, $"two columns are named {DataFiles.Quote(repeated.Name)}. Rename one.");
        }

        var count = 0;
        foreach (var row in Rows)
        {
            RequireFit(row);
            count++;
            foreach (var column in _columns)
            {
                column.Survey(row[column.Index]);
            }
        }

        return count;
    }

    private void RequireFit(RowCursor row)
    {
        for (var column = 1; column < row.Count; column++)
        {
            if (!row[column].IsEmpty && Header[column] == "")
            {
                throw Error(
                    row.Line,
                    Text.Of($"{DataFiles.Quote(row[column].ToString())} is in column {column + 1}, ") +
                    Text.Of($"which has no name on line {Header.Line}. ") +
                    "Name the column, or put quotes round a cell that holds the separator.");
            }
        }

        // With nothing to mark an empty cell, a short row does not say which of its cells is missing.
        if (layout.Separator == Row.Spaces && row.Count < Header.Cells.Length)
        {
            throw Error(row.Line, Text.Of($"a cell is missing: the header has {Header.Cells.Length} columns."));
        }
    }

    /// <summary>Also finds the columns of integers.</summary>
    private void CheckNumbers(TableColumn[] columns, char decimalMark)
    {
        foreach (var (index, row) in Rows.Index())
        {
            foreach (var column in columns)
            {
                var number = Cell.Number(row[column.Index], decimalMark);
                column.HoldsIntegers &= number?.IsInteger
                    ?? (MayLack(row, column.Index, isFirst: index == 0) ? false : throw NotANumber(row.Keep(), column));
            }
        }
    }

    /// <summary>
    /// A spreadsheet's error is no missing value, and a first row with no number may be one of units.
    /// </summary>
    private bool MayLack(RowCursor row, int column, bool isFirst) =>
        allowsMissing && Cell.IsMissing(row[column]) && !Cell.IsError(row[column])
        && (!isFirst || row.Keep().HasNumber || row.Keep().Cells.All(cell => cell is "NA" or ""));

    private void Write(char decimalMark)
    {
        var value = new ArrayBufferWriter<byte>();
        using var writer = new Utf8JsonWriter(value, DataVariable.Format);
        foreach (var row in Rows)
        {
            foreach (var column in _columns)
            {
                var cell = row[column.Index];
                if (column.HoldsNumbers)
                {
                    new DataNumber(Cell.Number(cell, decimalMark)?.Value ?? double.NaN, column.HoldsIntegers)
                        .WriteTo(writer);
                }
                else if (column.HoldsTruths)
                {
                    writer.WriteBooleanValue(Cell.Truth(cell) ?? throw NotANumber(row.Keep(), column));
                }
                else
                {
                    writer.WriteStringValue(cell);
                }

                writer.Flush();
                column.Add(value.WrittenSpan);
                writer.Reset();
                value.ResetWrittenCount();
            }
        }
    }

    private InvalidInputException NotANumber(Row row, TableColumn column)
    {
        var cell = DataFiles.Quote(row[column.Index]);
        var name = DataFiles.Quote(column.Name);
        if (Cell.IsMissing(row[column.Index]))
        {
            var shown = row[column.Index] == "" ? "" : $" ({cell})";
            return Error(row.Line, $"the cell in column {name} is missing{shown}. {DataFiles.MissingAdvice}");
        }

        var advice = row.HasNumber
            ? "Write it in plain digits, like -1234.5."
            : Text.Of($"Line {Header.Line} was taken for the header: keep one row of names, and no row of units.");
        return Error(row.Line, $"{cell} in column {name} is not a number. {advice}");
    }

    private InvalidInputException Error(int line, string problem) => DataFiles.Error(path, line, problem);
}
