using Dovecote.Runs;

namespace Dovecote.Cli.Tests;

/// <summary>Folders that the first release wrote, which every later Dovecote must still open and resume.</summary>
public sealed class FixtureTests : CommandTest
{
    private static readonly string Fixtures = Repository.PathOf("tests/fixtures/v1");

    /// <summary>Each folder, the digest that the release reaches from it, and the flags that extend it.</summary>
    public static TheoryData<string, string, string> Resumptions =>
    [
        .. File.ReadLines($"{Fixtures}/digests.txt").Select(line => $"{line} ".Split(' ', 3))
            .Select(words => (words[0], words[1], words[2])),
    ];

    [Theory]
    [InlineData("pt")]
    [InlineData("nested")]
    [InlineData("mcmc")]
    public void An_interrupted_folder_opens_and_resumes_to_the_right_answer(string method)
    {
        Copy(method);
        var before = SavedRun.Open(Temp["run"]);
        Assert.Equal((method, false), (before.Method, before.IsComplete));
        Assert.Equal(before.Parameters["a"].Mean, before.Draws["a"].Average(), 1e-12);
        Assert.True(File.Exists(Exporter.WriteReport(before)));

        Command("resume", "run").Succeed();

        var after = SavedRun.Open(Temp["run"]);
        var a = after.Parameters["a"];
        Assert.Equal(0.5, a.Mean, 5 * a.Sd / Math.Sqrt(a.Ess));
        if (method != "mcmc")
        {
            Assert.Equal(Math.Log(Math.PI / 50), after.Evidence!.Value.LogZ, 5 * after.Evidence.Value.Error);
        }
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [MemberData(nameof(Resumptions))]
    public void A_folder_resumes_to_the_digest_that_its_release_reaches(string folder, string digest, string flags)
    {
        Copy(folder);
        var fingerprint = SavedRun.Open($"{Fixtures}/pt").Summary.GetProperty("fingerprint").GetString();

        // The second start reads the checkpoint that the first has written in today's format.
        foreach (var extension in (string[])["", flags])
        {
            var words = extension.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            Assert.DoesNotContain("damaged", Command(["resume", "run", .. words]).Succeed().Error);
        }

        var after = SavedRun.Open(Temp["run"]);
        Assert.True(after.IsComplete);
        if (fingerprint == Fingerprint.Current)
        {
            Assert.Equal(digest, after.Digest);
        }
        else
        {
            // The bits depend on the maths library, and the run must say so.
            Assert.Contains(after.Warnings, warning => warning.Contains("another instruction set or maths library"));
        }
    }

    private void Copy(string folder)
    {
        Directory.CreateDirectory(Temp["run"]);
        new Child("cp", "-R", $"{Fixtures}/{folder}/.", $"{Fixtures}/models/.", Temp["run"]).Succeed();
    }
}
