using System.Text;

namespace Dovecote.Runs;

/// <summary>A row of a table that is not empty, with its cells trimmed and unquoted.</summary>
/// <param name="Line">The line on which it starts.</param>
/// <param name="Cells">Its cells, up to the last that is filled.</param>
/// <param name="FollowsGap">Whether an empty row or a comment is right above it.</param>
internal sealed record Row(int Line, string[] Cells, bool FollowsGap)
{
    /// <summary>The separator that stands for any run of spaces and tabs.</summary>
    public const char Spaces = ' ';

    /// <summary>The separator of a table with one column.</summary>
    public const char None = '\n';

    /// <summary>
    /// Whether a quote opens a cell and is never closed, so that the cell runs to the end of the file.
    /// </summary>
    public bool IsUnclosed { get; private init; }

    /// <summary>Whether the line starts with "# ". Such a line is never data, but numpy writes its header so.</summary>
    public bool IsComment { get; private init; }

    public int Filled => Cells.Count(cell => cell != "");

    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    /// <summary>Splits as RFC 4180 does, except that a quote within a cell (5" pipes) is only text.</summary>
    public static IEnumerable<Row> Split(string text, char separator)
    {
        List<string> cells = [];
        var gap = false;
        for (int at = 0, line = 1; at < text.Length;)
        {
            var start = at;
            var comment = text.AsSpan(at) is ['#'] or ['#', ' ' or '\n', ..];
            at += comment ? 1 : 0;
            var closed = true;
            cells.Clear();
            do
            {
                cells.Add(Cell.Composed(NextCell(text, ref at, separator, mayBeQuoted: !comment, ref closed)));
            }
            while (at++ < text.Length && text[at - 1] != '\n');

            var length = cells.FindLastIndex(cell => cell != "") + 1;
            if (length > 0 || !closed)
            {
                yield return new(line, [.. cells[..length]], gap) { IsUnclosed = !closed, IsComment = comment };
            }

            gap = length == 0 || comment;
            line += text.AsSpan(start, Math.Min(at, text.Length) - start).Count('\n');
        }
    }

    /// <summary>Reads a cell, and stops at the separator or line end that follows it.</summary>
    private static string NextCell(string text, ref int at, char separator, bool mayBeQuoted, ref bool closed)
    {
        while (at < text.Length && (text[at] == ' ' || (text[at] == '\t' && separator != '\t')))
        {
            at++;
        }

        var quoted = mayBeQuoted && at < text.Length && text[at] == '"' ? Unquote(text, ref at, out closed) : "";
        var rest = text.AsSpan(at);
        var end = rest.IndexOfAny(separator, separator == Spaces ? '\t' : '\n', '\n');
        var length = end >= 0 ? end : rest.Length;
        at += length;
        return string.Concat(quoted, rest[..length]).Trim();
    }

    private static string Unquote(string text, ref int at, out bool closed)
    {
        var cell = new StringBuilder();
        for (at++; at < text.Length; at++)
        {
            if (text[at] == '"' && (++at == text.Length || text[at] != '"'))
            {
                closed = true;
                return cell.ToString();
            }

            cell.Append(text[at]);
        }

        closed = false;
        return cell.ToString();
    }
}
