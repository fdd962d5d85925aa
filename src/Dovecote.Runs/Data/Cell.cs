using System.Buffers;
using System.Text;

namespace Dovecote.Runs;

/// <summary>What the text of one cell means.</summary>
internal static class Cell
{
    private const int MaxOnStack = 256;

    /// <summary>Text of earlier characters is always composed, and asking .NET costs an allocation.</summary>
    private const char FirstCombining = '\u0300';

    private static readonly SearchValues<char> GroupMarks = SearchValues.Create(".,'\u2019 \u00A0\u202F\u2009");

    /// <summary>Nothing, or what R, SAS, databases and spreadsheets write for nothing.</summary>
    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        cell is "" or "." or "-" or "?" or "NA" or "N/A" or "n/a" or "NULL" or "null" or "#N/A" || IsError(cell);

    /// <summary>Such as a spreadsheet's #DIV/0!.</summary>
    public static bool IsError(ReadOnlySpan<char> cell) => cell is ['#', .., '!' or '?'];

    public static bool IsNumber(ReadOnlySpan<char> cell) => (Number(cell, '.') ?? Number(cell, ',')) is not null;

    public static bool? Truth(ReadOnlySpan<char> cell) => cell switch
    {
        "TRUE" or "True" or "true" => true,
        "FALSE" or "False" or "false" => false,
        _ => null,
    };

    /// <summary>The cell's value with this decimal mark; the other mark, a space or ' may separate thousands.</summary>
    public static DataNumber? Number(ReadOnlySpan<char> cell, char decimalMark)
    {
        var text = cell.Length <= MaxOnStack ? stackalloc char[cell.Length] : new char[cell.Length];
        cell.Replace(text, '\u2212', '-');
        var wholeLength = text.IndexOfAny(decimalMark, 'e', 'E') is >= 0 and var end ? end : text.Length;
        if (text[..wholeLength].IndexOfAny(GroupMarks) is >= 0 and var first)
        {
            var (mark, kept) = (text[first], first);
            if (text[..first].TrimStart("+-") is not ([>= '1' and <= '9', ..] and { Length: <= 3 })
                || (wholeLength - first) % 4 != 0
                || text[wholeLength..] is ['e' or 'E', ..])
            {
                return null;
            }

            for (var at = first; at < text.Length; at++)
            {
                var isMark = at < wholeLength && (at - first) % 4 == 0;
                if (at < wholeLength && isMark != (text[at] == mark))
                {
                    return null;
                }

                text[kept] = text[at];
                kept += isMark ? 0 : 1;
            }

            text = text[..kept];
        }

        if (decimalMark == ',' && text.Contains('.'))
        {
            return null;
        }

        text.Replace(decimalMark, '.');
        return DataNumber.Parse(text);
    }

    /// <summary>
    /// Joins accents to their letters, which macOS stores apart, so that equal-looking names are equal.
    /// </summary>
    public static string Composed(string text) => IsComposed(text) ? text : text.Normalize(NormalizationForm.FormC);

    public static bool IsComposed(ReadOnlySpan<char> text)
    {
        foreach (var letter in text)
        {
            if (letter >= FirstCombining)
            {
                return text.Contains('\uFFFE') || text.IsNormalized(NormalizationForm.FormC);
            }
        }

        return true;
    }
}
