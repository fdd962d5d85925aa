namespace Dovecote.Runs;

/// <summary>
/// Visits the rows of a table that are not empty, with their cells trimmed and unquoted. A cell is a view of the text,
/// so a pass takes no memory. It splits as RFC 4180 does, except that a quote within a cell (5" pipes) is only text.
/// </summary>
/// <remarks>
/// Sep 0.18 cannot stand in: it silently joins the rows between two such quotes, takes an unclosed quote for a cell, and
/// sees empty cells in a run of spaces.
/// </remarks>
internal sealed class RowCursor
{
    private readonly string _text;
    private readonly char _separator;
    private readonly List<ReadOnlyMemory<char>> _cells = [];
    private int _at;

    private RowCursor(string text, char separator) => (_text, _separator) = (text, separator);

    /// <summary>The line on which the row starts.</summary>
    public int Line { get; private set; } = 1;

    /// <summary>The number of cells, up to the last that is filled.</summary>
    public int Count { get; private set; }

    /// <summary>Whether the line starts with "# ". Such a line is never data.</summary>
    public bool IsComment { get; private set; }

    /// <summary>
    /// Whether a quote opens a cell and is never closed, so that the cell runs to the end of the file.
    /// </summary>
    public bool IsUnclosed { get; private set; }

    private bool FollowsGap { get; set; }

    public ReadOnlySpan<char> this[int column] => column < Count ? _cells[column].Span : [];

    /// <summary>One cursor, at each row in turn.</summary>
    public static IEnumerable<RowCursor> Over(string text, char separator)
    {
        for (var row = new RowCursor(text, separator); row._at < text.Length;)
        {
            var start = row._at;
            row.ReadRow();
            if (row.Count > 0 || row.IsUnclosed)
            {
                yield return row;
            }

            row.FollowsGap = row.Count == 0 || row.IsComment;
            row.Line += text.AsSpan(start, Math.Min(row._at, text.Length) - start).Count('\n');
        }
    }

    public Row Keep() => new(Line, [.. _cells.Take(Count).Select(cell => cell.ToString())], FollowsGap, IsComment);

    private void ReadRow()
    {
        IsComment = _text.AsSpan(_at) is ['#'] or ['#', ' ' or '\n', ..];
        _at += IsComment ? 1 : 0;
        Count = 0;
        _cells.Clear();
        do
        {
            var cell = ReadCell();
            _cells.Add(Cell.IsComposed(cell.Span) ? cell : Cell.Composed(cell.ToString()).AsMemory());
            Count = cell.IsEmpty ? Count : _cells.Count;
        }
        while (_at++ < _text.Length && _text[_at - 1] != '\n');
    }

    /// <summary>Stops at the separator or line end that follows the cell.</summary>
    private ReadOnlyMemory<char> ReadCell()
    {
        while (_at < _text.Length && (_text[_at] == ' ' || (_text[_at] == '\t' && _separator != '\t')))
        {
            _at++;
        }

        var quoted = !IsComment && _at < _text.Length && _text[_at] == '"' ? Unquote() : default;
        var rest = _text.AsMemory(_at);
        var end = rest.Span.IndexOfAny(_separator, _separator == Row.Spaces ? '\t' : '\n', '\n');
        rest = end >= 0 ? rest[..end] : rest;
        _at += rest.Length;
        return (quoted.IsEmpty ? rest
            : rest.Span.IsWhiteSpace() ? quoted
            : string.Concat(quoted.Span, rest.Span).AsMemory()).Trim();
    }

    private ReadOnlyMemory<char> Unquote()
    {
        var start = ++_at;
        var isDoubled = false;
        while (_text.IndexOf('"', _at) is >= 0 and var quote)
        {
            _at = quote + 1;
            if (_at == _text.Length || _text[_at] != '"')
            {
                var cell = _text.AsMemory(start..quote);
                return isDoubled ? cell.ToString().Replace("\"\"", "\"", StringComparison.Ordinal).AsMemory() : cell;
            }

            isDoubled = true;
            _at++;
        }

        IsUnclosed = true;
        _at = _text.Length;
        return _text.AsMemory(start);
    }
}
