using System.Text.RegularExpressions;
using static Dovecote.Workers.Tests.Runs;

namespace Dovecote.Workers.Tests;

public partial class WalkThroughTests
{
    [Fact]
    [Trait("Speed", "Slow")]
    public void The_sampler_in_the_manual_passes_its_checks_and_gives_the_evidence_stated()
    {
        using var folder = new TempFolder();
        var page = File.ReadAllText(Repository.PathOf("docs/wrapping.md"));
        var script = folder.Write(
            "mean.py", string.Join('\n', PythonBlocks().Matches(page).Select(block => block.Groups[1].Value)));
        var path = new Dictionary<string, string> { ["PYTHONPATH"] = Repository.PathOf("bridges/python") };
        using var target = StdioWorker.Start([Repository.Python, script, "{seed}"], new() { Environment = path });

        // The data are jointly normal, with covariance I + 100.
        double[] data = [1.2, 0.4, 2.1];
        var distance = Vectors.Dot(data, data) - (100 * data.Sum() * data.Sum() / 301);
        var exact = -((3 * Math.Log(Math.Tau)) + Math.Log(301) + distance) / 2;

        Assert.Contains(Text.Of($"log Z here is {exact:F2}."), page, StringComparison.Ordinal);
        AssertEvidence(exact, ParallelTempering.Run(target, Brief with { Chains = 6, Rounds = 9 }));
        Assert.DoesNotContain(
            TargetCheck.Run(target, new() { Steps = 5000, Allowance = TimeSpan.FromMinutes(10) }),
            finding => finding.Grade != Grade.Pass);
    }

    [GeneratedRegex("```python\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex PythonBlocks();
}
