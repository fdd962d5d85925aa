namespace Dovecote.Stan.Tests;

/// <summary>Discovery, on empty folders laid out as each installer lays them out.</summary>
public sealed class ToolchainTests : IDisposable
{
    private readonly TempFolder _home = new();
    private readonly Dictionary<string, string> _variables = [];

    private ToolchainSearch Search => new(name => name == "HOME" ? _home.Path : _variables.GetValueOrDefault(name));

    public void Dispose() => _home.Dispose();

    [Fact]
    public void The_newest_built_CmdStan_in_the_home_folder_is_chosen()
    {
        Checkout(".cmdstan/cmdstan-2.9.0", 9);
        var expected = Checkout(".cmdstan/cmdstan-2.36.0", 36);
        Checkout(".cmdstan/cmdstan-2.33.0", 33);
        File.Delete(Path.Join(Checkout(".cmdstan/cmdstan-2.37.0", 37), "bin/stanc"));

        Assert.Equal($"Stan 2.36.0 (CmdStan in {expected})", Search.Choose(null).ToString());
    }

    [Fact]
    public void The_option_comes_before_the_variables_and_they_before_the_usual_folders()
    {
        Checkout(".cmdstan/cmdstan-2.36.0", 36);
        _variables["BRIDGESTAN"] = Checkout("bridgestan", 35);
        _home.Write("bridgestan/src/bridgestan.h", "");
        Assert.Equal("BridgeStan", Search.Choose(null).Kind);

        _variables["DOVECOTE_STAN"] = Checkout("named", 34);
        Assert.Equal(34, Search.Choose(null).Version.Minor);
        Assert.Equal(33, Search.Choose(Checkout("option", 33)).Version.Minor);
    }

    [Fact]
    public void A_checkout_is_compiled_against_its_own_libraries()
    {
        var lib = Path.Join(Checkout("cmdstan", 36), "stan/lib/stan_math/lib");
        string[] headers = ["eigen_3.4.0", "boost_1.84.0", "sundials_6.1.1/include", "tbb_2020.3/include"];
        string[] libraries = ["sundials_6.1.1/lib/libsundials_cvodes.a", "tbb/libtbb.so.2"];
        Array.ForEach(
            [.. libraries, .. headers.Select(folder => $"{folder}/tbb/tbb_stddef.h")],
            file => _home.Write(Path.Join(lib, file), ""));

        var toolchain = Search.Choose(_home["cmdstan"]);

        Assert.All(headers, folder => Assert.Contains($"-I{lib}/{folder}", toolchain.CompileFlags));
        Assert.All(libraries, file => Assert.Contains($"{lib}/{file}", toolchain.LinkFlags));
        Assert.DoesNotContain("-DTBB_INTERFACE_NEW", toolchain.CompileFlags);
    }

    [Fact]
    public void StanHeaders_in_a_users_R_library_uses_its_sibling_packages()
    {
        const string Library = "R/x86_64-pc-linux-gnu-library/4.4";
        _home.Write($"{Library}/StanHeaders/include/src/stan/version.hpp", VersionHeader(32));
        _home.Write($"{Library}/StanHeaders/stanc.js", "");
        _home.Write($"{Library}/BH/include/boost/version.hpp", "");

        var toolchain = Search.Choose(null);

        Assert.True(toolchain.NeedsNode);
        Assert.Contains($"-I{_home[Library]}/BH/include", toolchain.CompileFlags);
    }

    [Fact]
    public void A_named_Stan_that_cannot_be_used_is_refused_with_the_fix()
    {
        string Complaint(string folder) => Assert.Throws<InvalidInputException>(() => Search.Choose(folder)).Message;
        File.Delete(Path.Join(Checkout("unbuilt", 36), "bin/stanc"));

        Assert.Contains("There is no Stan in", Complaint(_home["absent"]));
        Assert.Contains("needs Stan 2.32 or later", Complaint(Checkout("old", 21)));
        Assert.Contains("make build", Complaint(_home["unbuilt"]));
    }

    private static string VersionHeader(int minor) =>
        Text.Of($"#define STAN_MAJOR 2\n#define STAN_MINOR {minor}\n#define STAN_PATCH 0\n");

    private string Checkout(string folder, int minor)
    {
        _home.Write($"{folder}/stan/src/stan/version.hpp", VersionHeader(minor));
        _home.Write($"{folder}/bin/stanc", "");
        return _home[folder];
    }
}
