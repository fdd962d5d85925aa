using Dovecote.Runs;

namespace Dovecote.Cli.Tests;

/// <summary>Interrupted runs in format version 1, which every later Dovecote must still open and resume.</summary>
public sealed class FixtureTests : CommandTest
{
    [Theory]
    [InlineData("pt")]
    [InlineData("nested")]
    [InlineData("mcmc")]
    public void A_folder_of_version_1_opens_and_resumes(string method)
    {
        new Child("cp", "-R", Repository.PathOf($"tests/fixtures/v1/{method}"), Temp["run"]).Succeed();
        var before = SavedRun.Open(Temp["run"]);
        Assert.Equal((method, false), (before.Method, before.IsComplete));
        Assert.Equal(before.Parameters["a"].Mean, before.Draws["a"].Average(), 1e-12);
        Assert.True(File.Exists(Exporter.WriteReport(before)));

        var outcome = Command("resume", "run").Succeed();

        // The bits depend on the maths library, so the answer is what is checked.
        Assert.DoesNotContain("damaged", outcome.Error);
        var after = SavedRun.Open(Temp["run"]);
        var a = after.Parameters["a"];
        Assert.True(after.IsComplete);
        Assert.Equal(0.5, a.Mean, 5 * a.Sd / Math.Sqrt(a.Ess));
        if (method != "mcmc")
        {
            Assert.Equal(Math.Log(Math.PI / 50), after.Evidence!.Value.LogZ, 5 * after.Evidence.Value.Error);
        }
    }
}
