using System.Globalization;

namespace Dovecote.Runs.Tests;

public sealed class DrawsCsvTests : IDisposable
{
    private static readonly string[] Awkward = ["=1+1", "theta[1,2]", "say \"#1\"", "σ\nnext"];
    private static readonly string[] AsWritten = ["'=1+1", "theta[1,2]", "say \"#1\"", "σ\\u000anext"];

    private readonly TempFolder _temp = new();

    public void Dispose() => _temp.Dispose();

    [Fact]
    public void Digits_read_back_exactly_in_any_locale()
    {
        var culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture =
            new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "−" } };
        var result = SmallRuns.Create(_temp.Path);
        CultureInfo.CurrentCulture = culture;

        Assert.Equal(result.Draws.WholeRows().Select(row => row.ToArray()), Rows());
    }

    [Fact]
    public void Chains_follow_one_another_and_are_numbered_from_one()
    {
        using var folder = RunFolder.Create(_temp.Path);
        var draws = Mcmc.Run(SmallRuns.Gaussian(), new() { Chains = 3, Warmup = 10, Draws = 4, Store = folder }).Draws;

        Assert.Equal([1.0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3], Rows().Select(row => row[^3]));
        Assert.Equal(draws["b"].Where((_, i) => i % 3 == 1), Rows().Where(row => row[^3] == 2).Select(row => row[^1]));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Pandas_reads_awkward_names_as_text_and_values_that_are_not_finite()
    {
        var result = RunAwkwardModel();

        var table = new Child(Repository.Python, "-c", """
            import json, sys, pandas
            d = pandas.read_csv(sys.argv[1], comment="#")
            print(json.dumps([list(d.columns[-7:-3]), d["theta[1,2]"].mean(), [str(v) for v in d.iloc[0, -3:]]]))
            """, _temp["draws.csv"]).Succeed().Json;

        Assert.Equal(AsWritten, table[0].EnumerateArray().Select(name => name.GetString()));
        Assert.Equal(result.Parameters["theta[1,2]"].Mean, table[1].GetDouble(), 1e-12);
        Assert.Equal(["inf", "-inf", "nan"], table[2].EnumerateArray().Select(value => value.GetString()));
        Assert.Equal(Awkward, SavedRun.Open(_temp.Path).Parameters.Keys.Take(4));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void The_posterior_package_of_R_reads_them_too()
    {
        var result = RunAwkwardModel();

        var words = new Child("Rscript", _temp.Write("read.R", """
            d <- posterior::as_draws_df(read.csv(commandArgs(TRUE), comment.char = "#", check.names = FALSE))
            cat(format(mean(d[["theta[1,2]"]]), digits = 17), d$high[1], d$low[1], d$none[1])
            """), _temp["draws.csv"]).Succeed().Output.Split(' ');

        Assert.Equal(result.Parameters["theta[1,2]"].Mean, double.Parse(words[0], CultureInfo.InvariantCulture), 1e-12);
        Assert.Equal(["Inf", "-Inf", "NaN"], words[1..]);
    }

    private TemperingResult RunAwkwardModel() => SmallRuns.Create(_temp.Path, model: AwkwardModel());

    private static Model AwkwardModel() => Model.FromTransform(4, null, x => -x[1], new()
    {
        Names = Awkward,
        DerivedNames = ["high", "low", "none"],
        Derived = (_, derived) =>
            (derived[0], derived[1], derived[2]) = (double.PositiveInfinity, double.NegativeInfinity, double.NaN),
    });

    private IEnumerable<double[]> Rows() =>
        File.ReadLines(_temp["draws.csv"]).Where(line => !line.StartsWith('#')).Skip(1)
            .Select(
                line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)));
}
