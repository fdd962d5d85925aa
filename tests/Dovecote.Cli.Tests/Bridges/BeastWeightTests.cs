using System.Text.RegularExpressions;
using Dovecote.Runs;

namespace Dovecote.Cli.Tests;

/// <summary>Operators of weight 0, by which users fix a part of the state.</summary>
[Trait("Speed", "Slow")]
public sealed class BeastWeightTests : CommandTest
{
    private const string Size = """<operator id="size" spec="ScaleOperator" parameter="@popSize" weight="1"/>""";

    private const string NoSize = """<operator spec="ScaleOperator" parameter="@popSize" weight="0"/>""";

    private const string Root = """<operator spec="ScaleOperator" tree="@tree" rootOnly="true" weight="1"/>""";

    private const string Heights =
        Root + """<operator spec="ScaleOperator" tree="@tree" weight="1"/>""" +
        """<operator spec="Uniform" tree="@tree" weight="1"/>""";

    private const string Topology = """<operator spec="Exchange" tree="@tree" weight="1"/>""";

    private const string NoTopology =
        """<operator spec="SubtreeSlide" tree="@tree" size="0.1" weight="0"/>""" +
        """<operator spec="Exchange" tree="@tree" weight="0"/>""";

    private const string Sampler = """<operator spec="AdaptableOperatorSampler" tree="@tree" weight="1">""";

    private const string Joint = """<operator spec="beast.base.inference.operator.JointOperator" weight="1">""";

    private const string End = "</operator>";

    private const string Newick = """
        <init spec="TreeParser" initial="@tree" taxa="@alignment" IsLabelledNewick="true"
              newick="((a:0.05,b:0.05):0.1,c:0.15)"/>
        """;

    private static readonly Dictionary<string, string> WaysToFixTheSize = new()
    {
        ["alone"] = NoSize,
        ["in a sampler"] = Sampler + NoSize + Root + End,
        ["in a sampler that has no other"] = Sampler + NoSize + End,
        ["in a sampler of weight 0"] = Sampler.Replace("\"1\"", "\"0\"") + Size + End,
        ["in a sampler in a joint operator"] = Joint + Sampler + NoSize + Root + End + End,
        ["in a subschedule of weight 0"] = Size + """
            <operatorschedule spec="OperatorSchedule">
                <subschedule spec="OperatorSchedule" weight="0" operatorPattern="size"/>
            </operatorschedule>
            """,
    };

    public static TheoryData<string> Ways => [.. WaysToFixTheSize.Keys];

    [Theory]
    [MemberData(nameof(Ways))]
    public void A_fixed_parameter_stays_and_needs_no_proper_prior(string way)
    {
        var analysis = With(WaysToFixTheSize[way] + Heights + Topology);
        var run = Sample(Regex.Replace(analysis, "LogNormalDistributionModel\"[^/]*", "OneOnX\""));

        Assert.Equal([0.2], run.Draws["popSize"].Distinct());
        AssertEvidence(ThreeTaxa.Masses((first, second) => ThreeTaxa.Coalescent(0.2, first, second)).Sum(), run);
    }

    [Fact]
    public void A_fixed_tree_stays()
    {
        var run = Sample(With(Size + Heights.Replace("\"1\"", "\"0\"") + NoTopology, Newick));

        Assert.Single(Trees().Distinct());
        AssertEvidence(ThreeTaxa.Likelihood(0, 0.05, 0.1), run);
        double Moment(int power) =>
            ThreeTaxa.OverPopSize(size => Math.Pow(size, power) * ThreeTaxa.Coalescent(size, 0.05, 0.1));
        AssertMean(Moment(1) / Moment(0), 1e9, "run", "popSize");
    }

    [Fact]
    public void A_fixed_random_tree_is_the_same_in_every_chain_and_process()
    {
        Sample(With(Size + Sampler + NoTopology + Size.Replace("id=\"size\"", "") + End), "--processes", "2");
        Assert.Single(Trees().Distinct());
    }

    [Fact]
    public void A_fixed_topology_stays_while_its_heights_move()
    {
        var run = Sample(With(Size + Heights + NoTopology, Newick));

        Assert.Single(Trees().Select(tree => Regex.Replace(tree, ":[^,)]+", "")).Distinct());
        AssertEvidence(3 * ThreeTaxa.Masses()[0], run);
    }

    [Fact]
    public void A_joint_operator_runs_its_parts_whatever_their_weights() => AssertEvidence(
        ThreeTaxa.Masses().Sum(), Sample(With(Joint + NoSize + End + Heights + Topology)));

    private static string With(string operators, string? start = null)
    {
        var analysis = Regex.Replace(ThreeTaxa.Xml, @"(<operator [^>]*/>\s*)+", operators);
        return start is null ? analysis : Regex.Replace(analysis, "(?s)<init .*</init>", start);
    }

    private static void AssertEvidence(double exact, SavedRun run)
    {
        var evidence = Assert.NotNull(run.Evidence);
        Assert.InRange(evidence.Error, 0, 0.15);
        Assert.Equal(Math.Log(exact), evidence.LogZ, (4 * evidence.Error) + 1e-9);
    }

    private SavedRun Sample(string analysis, params string[] flags)
    {
        Command(["pt", Temp.Write("a.xml", analysis), "--chains", "6", "--rounds", "9", "--threads", "1", .. flags,
            "--out", "run"]).Succeed();
        return SavedRun.Open(Temp["run"]);
    }

    private IEnumerable<string> Trees() => File.ReadLines(Temp["run/a.trees"])
        .Where(line => line.StartsWith("tree ", StringComparison.Ordinal)).Select(line => line.Split(" = ")[1]);
}
