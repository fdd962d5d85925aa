namespace Dovecote.Runs.Tests;

public class OutlineTests
{
    [Fact]
    public void Scalars_lead_and_long_arrays_are_folded()
    {
        var outline = Outline.Of(Summaries([.. Elements("z", 300), .. Elements("b", 2), "tau"]));
        Assert.Equal(["tau", "b.1", "b.2"], outline.Leading);
        var fold = Assert.Single(outline.Folded);
        Assert.Equal(Elements("z", 300), fold.Elements);
        Assert.Equal("300 values, means from 0 to 299, least ESS 1,000", fold.Gist);
    }

    [Fact]
    public void A_screenful_keeps_the_models_order()
    {
        string[] names = [.. Elements("z", 19), "tau"];
        Assert.Equal(names, Outline.Of(Summaries(names)).Leading);
    }

    [Fact]
    public void The_reports_rows_are_shared_among_the_arrays()
    {
        var html = ParameterTable.Of(Summaries([.. Elements("z", 3000), .. Elements("r", 3000), "tau"]));
        Assert.Equal(ParameterTable.MaxRows, html.Split("</td></tr>").Length - 1);
        Assert.Contains("<th>tau</th>", html.Split("<details>")[0]);
        Assert.Contains("<th>r.1000</th>", html);
        Assert.Contains("Left out: 4,001 of 6,001", html);
    }

    private static string[] Elements(string name, int count) =>
        [.. Enumerable.Range(1, count).Select(i => Text.Of($"{name}.{i}"))];

    private static OrderedDictionary<string, ParameterSummary> Summaries(string[] names) => new(
        names.Select((name, i) => KeyValuePair.Create(name, new ParameterSummary { Mean = i, Ess = 1000 + i })));
}
