using System.Diagnostics;

namespace Dovecote.Cli.Tests;

/// <summary>
/// What is compiled and when. The translator is real; a script that logs its calls stands in for the compiler.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class StanCacheTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public StanCacheTests()
    {
        _folder.Write("model.stan", "parameters { real x; }\nmodel {\n#include prior.stan\n}\n");
        _folder.Write("prior.stan", "x ~ normal(0, 1);");
        Compiler("");
    }

    private string[] Built => File.Exists(_folder["log"]) ? File.ReadAllLines(_folder["log"]) : [];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Concurrent_runs_compile_once_and_a_changed_include_or_flag_compiles_again()
    {
        Process[] runs = [Compile().Start(), Compile().Start(), Compile().Start()];
        var outcomes = runs.Select(Compile().Finish).ToList();
        Assert.All(outcomes, outcome => Assert.Equal((0, outcomes[0].Output), (outcome.ExitCode, outcome.Output)));
        Assert.Equal(["lean.hpp.gch", "model.o", "model.so", "shim.o"], Built.Order());

        // The text does not give this prior's mass, so the prior is compiled too.
        _folder.Write("prior.stan", "x ^ 3 ~ normal(0, 2);");
        Compile().Succeed();
        Assert.Equal(["model.o", "model.so", "model.o", "model.so"], Built[4..]);

        Compile(flags: "-O3").Succeed();
        Assert.Equal(14, Built.Length);
    }

    [Fact]
    public void All_of_Stans_headers_are_tried_when_the_chosen_ones_do_not_compile()
    {
        Compiler("""case "$*" in *needed.hpp*) exit 1 ;; esac""");

        Assert.Contains("all of Stan's headers", Compile().Succeed().Error);
    }

    [Fact]
    public void A_failed_compilation_is_explained_and_not_cached()
    {
        Compiler("echo 'x.hpp:1: fatal error: boost/random.hpp: No such file or directory' >&2; exit 1");
        var outcome = Compile().Run();
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("libboost-dev", outcome.Error);

        Compiler("");
        Assert.True(File.Exists(Compile().Succeed().Output.Trim()));
    }

    [Fact]
    public void A_missing_compiler_is_named_with_the_fix()
    {
        var command = Compile();
        command.Variables["CXX"] = "no-such-compiler";

        Assert.Contains("'no-such-compiler' could not be started. Install g++", command.Run().Error);
    }

    [Fact]
    public void An_interrupted_compilation_ends_its_compilers_and_leaves_nothing_half_built()
    {
        Compiler($"echo $$ >>'{_folder["log"]}'; exec sleep 600");
        using var process = Compile().Start();
        Assert.True(SpinWait.SpinUntil(() => Built.Length == 2, TimeSpan.FromMinutes(5)));

        new Child("/bin/sh", "-c", Text.Of($"kill -TERM {process.Id}")).Succeed();

        Assert.Equal(130, Compile().Finish(process).ExitCode);
        Assert.All(Built, compiler => Assert.False(Directory.Exists($"/proc/{compiler}")));
        Assert.Empty(Directory.GetDirectories(_folder["cache/stan"], "*.partial"));
    }

    private void Compiler(string first) => _folder.Write("compiler.sh", $"""
        [ "$1" = --version ] && echo stand-in && exit
        {first}
        for output; do :; done
        touch "$output"
        echo "$output" >>'{_folder["log"]}'
        """);

    private Child Compile(string? flags = null) => Child.Dovecote("compile", _folder["model.stan"]) with
    {
        Variables = new()
        {
            ["DOVECOTE_CACHE"] = _folder["cache"],
            ["CXX"] = $"/bin/sh {_folder["compiler.sh"]}",
            ["CXXFLAGS"] = flags,
        },
    };
}
