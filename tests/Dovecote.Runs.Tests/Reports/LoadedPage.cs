using System.Net;
using System.Text.RegularExpressions;

namespace Dovecote.Runs.Tests;

/// <summary>A report as headless Chromium leaves it, with no network.</summary>
/// <param name="Dom">The document after its scripts have run, without them.</param>
/// <param name="Console">What reached the console: errors, and any load that the page's own policy refused.</param>
internal sealed partial record LoadedPage(string Dom, string[] Console)
{
    public static LoadedPage Load(string runFolder)
    {
        using var profile = new TempFolder();
        string[] sandbox = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        var outcome = new Child(
            "chromium",
            [
                "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND", .. sandbox,
                $"--user-data-dir={profile.Path}", "--enable-logging=stderr", "--dump-dom",
                new Uri(Path.Combine(runFolder, "report.html")).AbsoluteUri,
            ]).Succeed();
        return new(
            Scripts.Replace(outcome.Output, ""),
            [.. outcome.Error.Split('\n').Where(line => line.Contains(":CONSOLE"))]);
    }

    /// <summary>The text that a reader sees in a section.</summary>
    public string TextOf(string section) => WebUtility.HtmlDecode(Tags.Replace(Section(section), ""));

    /// <summary>Requires a silent console, and lines, bars or dots in each section.</summary>
    public void RequireDrawn(params string[] sections)
    {
        Assert.Empty(Console);
        Assert.All(sections, section => Assert.Matches(Mark, Section(section)));
    }

    private string Section(string id)
    {
        var start = Dom.IndexOf($"<section id=\"{id}\"", StringComparison.Ordinal);
        Assert.True(start >= 0, $"The report has no section '{id}'.");
        return Dom[start..Dom.IndexOf("</section>", start, StringComparison.Ordinal)];
    }

    [GeneratedRegex("<script.*?</script>", RegexOptions.Singleline)]
    private static partial Regex Scripts { get; }

    [GeneratedRegex("""<(?:[^>"]|"[^"]*")*>""")]
    private static partial Regex Tags { get; }

    [GeneratedRegex("""class="js-line" d="M[\d.,-]+L|class="point"><path d="M|<path class="point" transform""")]
    private static partial Regex Mark { get; }
}
