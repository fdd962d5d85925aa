using System.Text.RegularExpressions;

namespace Dovecote.Cli.Tests;

[Trait("Speed", "Slow")]
public class SiteTests
{
    [Fact]
    public void The_site_has_every_page_and_the_API_and_each_link_reaches_its_heading()
    {
        new Child(Repository.PathOf("scripts/build-site")).Succeed();
        var site = Repository.PathOf("artifacts/site");
        var pages = Directory.GetFiles(site, "*.html").ToDictionary(path => Path.GetFileName(path), File.ReadAllText);
        pages.Remove("404.html");

        Assert.All(
            Directory.GetFiles(Repository.PathOf("docs"), "*.md"),
            page => Assert.Contains($"href=\"{Path.GetFileNameWithoutExtension(page)}.html\"", pages["api.html"]));
        Assert.Empty(
            from page in pages
            from Match link in Regex.Matches(page.Value, "<a [^>]*href=\"([^\":#]*)(?:#([^\"]*))?\"")
            let file = link.Groups[1].Value is "" or "." ? page.Key : link.Groups[1].Value
            let heading = link.Groups[2].Value
            where !File.Exists(Path.Join(site, file))
                || (heading != "" && !pages[file].Contains($"id=\"{heading}\"", StringComparison.Ordinal))
            select $"{page.Key}: {file}#{heading}");
        Assert.Contains("Samples a target and estimates its evidence", pages["api.html"]);
        Assert.Contains("Unseen share", File.ReadAllText(Path.Join(site, "search/search_index.json")));
    }
}
