namespace Dovecote.Runs;

/// <summary>A row of a table that is kept, as those that settle its layout are.</summary>
/// <param name="Line">The line on which it starts.</param>
/// <param name="Cells">Its cells, up to the last that is filled.</param>
/// <param name="FollowsGap">Whether an empty row or a comment is right above it.</param>
/// <param name="IsComment">Whether the line starts with "# ". numpy writes its header so.</param>
internal sealed record Row(int Line, string[] Cells, bool FollowsGap, bool IsComment)
{
    /// <summary>The separator that stands for any run of spaces and tabs.</summary>
    public const char Spaces = ' ';

    /// <summary>The separator of a table with one column.</summary>
    public const char None = '\n';

    public int Filled => Cells.Count(cell => cell != "");

    public bool HasNumber => Cells.Any(cell => Cell.IsNumber(cell));

    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    public static IEnumerable<Row> Split(string text, char separator) =>
        RowCursor.Over(text, separator).Select(row => row.Keep());
}
