namespace Dovecote.Runs;

/// <summary>The manual's glossary. A report loads nothing from anywhere, so it carries a copy to link to.</summary>
internal static class Glossary
{
    private static readonly string[][] Entries = Read();

    public static string Section =>
        "<h2>Glossary</h2>\n" + string.Concat(Entries.Select(
            entry => $"<p id=\"{Anchor(entry)}\"><b>{Html.Encode(entry[0])}.</b> {Html.Encode(entry[1])}.</p>\n"));

    /// <summary>A label, as a link to the term that it holds, if any.</summary>
    public static string Link(string label) =>
        Array.Find(Entries, entry => label.Contains(entry[0], StringComparison.OrdinalIgnoreCase)) is { } known
            ? $"<a href=\"#{Anchor(known)}\" title=\"{Html.Encode(known[1])}\">{label}</a>"
            : label;

    private static string Anchor(string[] entry) => "term-" + entry[0].Replace(' ', '-');

    /// <summary>The rows of its table, after the heading and the rule.</summary>
    private static string[][] Read()
    {
        using var page = new StreamReader(typeof(Glossary).Assembly.GetManifestResourceStream("glossary.md")!);
        return
        [
            .. page.ReadToEnd().Split('\n').Where(line => line.StartsWith('|')).Skip(2)
                .Select(row => row.Split('|', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)),
        ];
    }
}
