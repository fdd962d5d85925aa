using System.Globalization;

namespace Dovecote.Runs;

/// <summary>
/// Numbers in text files: the fewest digits that read back exactly, spelt as Stan, numpy and R all read them.
/// </summary>
internal static class Digits
{
    /// <summary>Writes the values with a separator between them, and ends the line.</summary>
    public static void WriteRow(this TextWriter writer, ReadOnlySpan<double> values, char separator)
    {
        Span<char> digits = stackalloc char[32];
        for (var i = 0; i < values.Length; i++)
        {
            if (i > 0)
            {
                writer.Write(separator);
            }

            values[i].TryFormat(digits, out var length, "R", CultureInfo.InvariantCulture);
            writer.Write(double.IsInfinity(values[i]) ? (values[i] > 0 ? "inf" : "-inf") : digits[..length]);
        }

        writer.WriteLine();
    }
}
