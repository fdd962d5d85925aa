namespace Dovecote.Packaging.Tests;

public class JavaTests(Release release)
{
    private const string Jna = "/usr/share/java/jna.jar";

    [Fact]
    public void Java_gives_the_digest_of_CSharp_and_gets_its_own_exceptions_back()
    {
        using var classes = new TempFolder();
        new Child(
            "javac",
            [
                "-J-XX:TieredStopAtLevel=1", "-Xlint:all,-path", "-Werror", "-cp", Jna, "-d", classes.Path,
                "examples/java/Himmelblau.java",
                "tests/Dovecote.Packaging.Tests/programs/Probe.java",
                "tests/Dovecote.Packaging.Tests/programs/Parts.java",
                .. Directory.GetFiles(Repository.PathOf("bridges/java/dovecote")),
            ]).Succeed();
        string Run(string program) =>
            new Child(
                "java", "-cp", $"{Jna}:{classes.Path}", $"-Djna.library.path={Path.GetDirectoryName(release.Library)}",
                program).Succeed().Output;

        Assert.Equal("all hold\n", Run("Parts"));
        var output = Run("Himmelblau");
        Assert.Contains($"digest = {Himmelblau.Digest}", output);
        Himmelblau.AssertEvidence(Himmelblau.LogZ, output);
        Assert.Equal(
            [
                "same on threads: true",
                "draws: 40",
                "ModelFailureException from ArithmeticException",
                "ModelFailureException from NullPointerException",
                "IllegalArgumentException",
                "IllegalArgumentException",
                "IllegalArgumentException",
                "CancellationException",
            ],
            Run("Probe").Trim().Split('\n'));
    }
}
