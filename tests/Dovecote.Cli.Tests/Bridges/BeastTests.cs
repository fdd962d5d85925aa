using System.IO.Compression;
using System.Text.RegularExpressions;

namespace Dovecote.Cli.Tests;

[Trait("Speed", "Slow")]
public sealed class BeastTests : CommandTest
{
    private string Analysis => Temp.Write("a.xml", ThreeTaxa.Xml);

    [Fact]
    public void The_evidence_and_the_clades_are_those_of_quadrature()
    {
        var masses = ThreeTaxa.Masses();
        Command("pt", Analysis, "--rounds", "11", "--out", "run").Succeed();

        var summary = Summary("run");
        Assert.Equal(
            Math.Log(masses.Sum()),
            summary.GetProperty("log_evidence").GetDouble(),
            Math.Min(0.1, 3 * summary.GetProperty("log_evidence_error").GetDouble()));
        Assert.Empty(summary.GetProperty("warnings").EnumerateArray());
        var clades = Clades(Temp["run/a.trees"], 0);
        Assert.All(["a b", "b c", "a c"], (clade, i) => Assert.Equal(
            masses[i] / masses.Sum(), clades.GetValueOrDefault(clade), 0.04));
    }

    [Fact]
    public void A_real_analysis_agrees_with_plain_BEAST_and_its_tools_read_our_files()
    {
        using var packed = new StreamReader(new GZipStream(
            File.OpenRead("/usr/share/doc/beast2-mcmc/examples/testHKY.xml.gz"), CompressionMode.Decompress));
        var text = packed.ReadToEnd().Replace("\"5000000\"", "\"500000\"").Replace("\"10000\"", "\"250\"");
        Temp.Write("a.xml", text);
        (new Child("beast2-mcmc", "-java", "-seed", "7", "a.xml") { Folder = Temp.Path }).Succeed();
        Command("pt", "a.xml", "--rounds", "9", "--out", "run").Succeed();

        var plain = File.ReadLines(Temp["test.7.log"]).Where(line => line[0] != '#')
            .Select(line => line.Trim().Split('\t')).ToList();
        Assert.Equal(string.Join('\t', plain[0]), File.ReadLines(Temp["run/test.1.log"]).First());
        Assert.Equal(1 + 512, File.ReadLines(Temp["run/test.1.log"]).Count());
        Assert.All(
            Enumerable.Range(1, 3),
            i => AssertMean(plain.Skip(100).Average(row => double.Parse(row[i], null)), 1000, "run", plain[0][i]));
        var ours = Clades(Temp["run/test.1.trees"], 0);
        Assert.All(Clades(Temp["test.7.trees"], 100), clade => Assert.Equal(
            clade.Value, ours.GetValueOrDefault(clade.Key), 0.05));

        Assert.Equal(System.Text.Json.JsonValueKind.Null, Summary("run").GetProperty("log_evidence").ValueKind);
        Assert.Contains("improper in tree, hky.kappa", Summary("run").GetProperty("warnings")[0].GetString());
        (new Child("treeannotator2", "-burnin", "0", "run/test.1.trees", "best.tree") { Folder = Temp.Path }).Succeed();
        Assert.Contains("posterior=1.0", File.ReadAllText(Temp["best.tree"]));
    }

    [Fact]
    public void Threads_ranks_and_a_kill_change_nothing()
    {
        string[] run = ["pt", Analysis, "--rounds", "8"];
        Command([.. run, "--threads", "1", "--out", "one"]).Succeed();
        KillAndResume("two", [.. run, "--threads", "2"]);
        Command([.. run, "--mpi", "--out", "ranks"]).UnderOpenMpi(2).Succeed();
        foreach (var other in (string[])["two", "ranks"])
        {
            AssertSameRun("one", other);
            Assert.Equal(File.ReadAllText(Temp["one/a.trees"]), File.ReadAllText(Temp[$"{other}/a.trees"]));
        }
    }

    [Fact]
    public void Run_reaches_its_goals_without_an_evidence_if_the_prior_is_improper()
    {
        Temp.Write("a.xml", Regex.Replace(ThreeTaxa.Xml, "LogNormalDistributionModel\"[^/]*", "OneOnX\""));
        Command("run", "a.xml", "--target-ess", "100", "--out", "run").Succeed();
        Assert.Contains(
            "improper in popSize", Assert.Single(Summary("run").GetProperty("warnings").EnumerateArray()).GetString());
        Assert.True(File.Exists(Temp["run/a.trees"]));
    }

    [Fact]
    public void A_crash_is_reported() => AssertCrashIsReported("pt", Analysis);

    [Fact]
    public void The_check_passes_and_the_doctor_shows_both_programs()
    {
        Assert.Contains("pass  save and load", Command("check", Analysis).Succeed().Output);
        Assert.Matches(@"JAGS +modules /usr(?s:.*)BEAST +BEAST 2\.7", Command("doctor").Succeed().Output);
    }

    [Theory]
    [InlineData("</run>", "", "not valid XML, on line")]
    [InlineData("JukesCantor", "JukesKantor", "Class could not be found")]
    [InlineData("weight=\"1\"", "weight=\"0\"", "no operator of a weight above 0")]
    [InlineData("value=\"0.2\"", "value=\"-1\"", "starting state is impossible")]
    public void A_bad_file_is_refused(string good, string bad, string cause)
    {
        AssertRefused(
            Command("pt", Temp.Write("a.xml", ThreeTaxa.Xml.Replace(good, bad))).Run(), "BEAST cannot use", cause);
        Assert.Empty(WorkerPrograms.Running(Temp.Path));
    }

    [Fact]
    public void A_missing_installation_is_named() =>
        AssertRefused(Command("pt", Analysis, "--beast", Temp.Path).Run(), "No BEAST 2.7", "beast2-mcmc");

    /// <summary>The share of the trees in a file that have each set of tips as a clade.</summary>
    private static Dictionary<string, double> Clades(string path, int burnIn)
    {
        var trees = File.ReadLines(path).Where(line => line.StartsWith("tree ", StringComparison.Ordinal)).Skip(burnIn)
            .ToList();
        var taxa = Regex.Matches(File.ReadAllText(path), @"(?m)^\s+(\d+) (\w+),?$")
            .ToDictionary(match => match.Groups[1].Value, match => match.Groups[2].Value);
        Dictionary<string, double> shares = [];
        foreach (var tree in trees)
        {
            Stack<List<string>> open = new([[]]);
            foreach (Match token in Regex.Matches(tree, @"[()]|(?<=[(,])\d+"))
            {
                if (token.Value == "(")
                {
                    open.Push([]);
                    continue;
                }

                var tips = token.Value == ")" ? open.Pop() : [taxa[token.Value]];
                var clade = string.Join(' ', tips.Order(StringComparer.Ordinal));
                shares[clade] = shares.GetValueOrDefault(clade) + (1.0 / trees.Count);
                open.Peek().AddRange(tips);
            }
        }

        return shares;
    }
}
