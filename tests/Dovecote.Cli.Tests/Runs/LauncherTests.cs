using System.Runtime.Versioning;

namespace Dovecote.Cli.Tests;

/// <summary>The launcher in a checkout of one file, with a stand-in for the SDK that counts its builds.</summary>
[UnsupportedOSPlatform("windows")]
public sealed class LauncherTests : CommandTest
{
    private const string Sdk = """
        #!/bin/sh
        echo "compiling"
        echo build >> builds
        sleep 0.3
        grep -q broken src/Program.cs && exit 1
        program=artifacts/bin/Dovecote.Cli/release/Dovecote.Cli
        mkdir -p "$(dirname $program)"
        printf '#!/bin/sh\nprintf "%%s|" "$PWD" "$@"; exit 7\n' > $program
        chmod +x $program
        """;

    private readonly Child _launcher;

    public LauncherTests()
    {
        File.SetUnixFileMode(Temp.Write("bin/dotnet", Sdk), UnixFileMode.UserRead | UnixFileMode.UserExecute);
        Temp.Write("my checkout/src/Program.cs", "");
        Temp.Write("my checkout/src/Other.cs", "");
        File.Copy(Repository.PathOf("dovecote"), Temp["my checkout/dovecote"]);
        File.CreateSymbolicLink(Temp["bin/dovecote"], "../my checkout/dovecote");
        _launcher = new(Temp["bin/dovecote"], "pt", "two words")
        {
            Folder = Temp.Path,
            Variables = { ["PATH"] = $"{Temp["bin"]}:{Environment.GetEnvironmentVariable("PATH")}" },
        };
    }

    private int Builds => File.ReadAllLines(Temp["my checkout/builds"]).Length;

    [Fact]
    public void Launchers_that_start_together_build_once_and_keep_the_build_off_standard_output()
    {
        var processes = Enumerable.Range(0, 4).Select(_ => _launcher.Start()).ToList();

        Assert.All(
            processes.Select(_launcher.Finish),
            outcome => Assert.Equal((7, $"{Temp.Path}|pt|two words|"), (outcome.ExitCode, outcome.Output)));
        Assert.Equal(1, Builds);
        processes.ForEach(process => process.Dispose());
    }

    [Fact]
    public void It_builds_again_only_when_a_source_changes_or_goes()
    {
        _launcher.Run();
        Assert.Empty(_launcher.Run().Error);
        Assert.Equal(1, Builds);

        Temp.Write("my checkout/src/Program.cs", "changed");
        _launcher.Run();
        File.Delete(Temp["my checkout/src/Other.cs"]);
        _launcher.Run();

        Assert.Equal(3, Builds);
    }

    [Fact]
    public void A_failed_build_is_shown_and_the_old_program_is_not_run()
    {
        _launcher.Run();
        Temp.Write("my checkout/src/Program.cs", "broken");

        AssertRefused(_launcher.Run(), "compiling", "did not build");
    }
}
