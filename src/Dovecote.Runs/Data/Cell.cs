using System.Buffers;
using System.Text;

namespace Dovecote.Runs;

/// <summary>What the text of one cell means.</summary>
internal static class Cell
{
    private static readonly SearchValues<char> GroupMarks = SearchValues.Create(".,'\u2019 \u00A0\u202F\u2009");

    /// <summary>Nothing, or what R, SAS, databases and spreadsheets write for nothing.</summary>
    public static bool IsMissing(string cell) =>
        cell is "" or "." or "-" or "?" or "NA" or "N/A" or "n/a" or "NULL" or "null" or "#N/A" or
        [
            '#',
            ..,
            '!' or '?',
        ];

    public static bool IsNumber(string cell) => (Number(cell, '.') ?? Number(cell, ',')) is not null;

    public static bool? Truth(string cell) => cell switch
    {
        "TRUE" or "True" or "true" => true,
        "FALSE" or "False" or "false" => false,
        _ => null,
    };

    /// <summary>The cell's value with this decimal mark; the other mark, a space or ' may separate thousands.</summary>
    public static DataNumber? Number(string cell, char decimalMark)
    {
        var text = cell.Replace('\u2212', '-');
        var wholeLength = text.AsSpan().IndexOfAny(decimalMark, 'e', 'E') is >= 0 and var end ? end : text.Length;
        var group = text.AsSpan(0, wholeLength).IndexOfAny(GroupMarks);
        if (group >= 0)
        {
            var groups = text[..wholeLength].Split(text[group]);
            if (groups[0].TrimStart('+', '-') is not ([>= '1' and <= '9', ..] and { Length: <= 3 })
                || groups.Skip(1).Any(digits => digits.Length != 3)
                || text.AsSpan(wholeLength) is ['e' or 'E', ..])
            {
                return null;
            }

            text = string.Concat(groups) + text[wholeLength..];
        }

        return decimalMark == ',' && text.Contains('.') ? null : DataNumber.Parse(text.Replace(decimalMark, '.'));
    }

    /// <summary>
    /// Joins accents to their letters, which macOS stores apart, so that equal-looking names are equal.
    /// </summary>
    public static string Composed(string text) =>
        Ascii.IsValid(text) || text.Contains('\uFFFE') ? text : text.Normalize(NormalizationForm.FormC);
}
