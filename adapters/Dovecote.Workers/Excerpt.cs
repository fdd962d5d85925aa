using System.Text;

namespace Dovecote.Workers;

/// <summary>A worker's own words, made short and safe for a terminal.</summary>
internal static class Excerpt
{
    private const int StartLength = 200;
    private const int EndLines = 20;
    private const int EndBytes = 4096;

    /// <summary>The start of some text, on one line.</summary>
    public static string Of(string text) =>
        text.Length > StartLength ? Of(text[..StartLength]) + "..." : Printable(text).Replace('\n', ' ');

    public static string Of(ReadOnlySpan<byte> text) =>
        Of(Encoding.UTF8.GetString(text[..Math.Min(text.Length, EndBytes)]));

    /// <summary>The last lines of some output.</summary>
    public static string End(ReadOnlySpan<byte> output)
    {
        var text = Printable(Encoding.UTF8.GetString(output[Math.Max(0, output.Length - EndBytes)..]));
        return string.Join('\n', text.Trim('\n').Split('\n').TakeLast(EndLines)).TrimEnd();
    }

    public static string Printable(string text) =>
        string.Concat(
            text.ReplaceLineEndings("\n").Select(c => char.IsControl(c) && c is not ('\n' or '\t') ? '?' : c));
}
