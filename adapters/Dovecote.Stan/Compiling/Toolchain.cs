using System.Text.RegularExpressions;

namespace Dovecote.Stan;

/// <summary>An installed Stan: its translator, and how to compile and link against it.</summary>
/// <param name="Kind">CmdStan, BridgeStan or StanHeaders.</param>
/// <param name="Root">Its folder.</param>
/// <param name="Version">The version of its Stan.</param>
/// <param name="Translator">The stanc program, or stanc.js.</param>
/// <param name="CompileFlags">Include paths and definitions.</param>
/// <param name="LinkFlags">Libraries.</param>
internal sealed partial record Toolchain(
    string Kind, string Root, Version Version, string Translator, string[] CompileFlags, string[] LinkFlags)
{
    /// <summary>The first with unconstrain_array, which BridgeStan 2's interface needs.</summary>
    private static readonly Version Oldest = new(2, 32);

    public bool NeedsNode => Translator.EndsWith(".js", StringComparison.Ordinal);

    /// <summary>The folder of the headers named stan/io/ and stan/model/.</summary>
    public string SourceFolder => Path.Join(Root, NeedsNode ? "include/src/stan" : "stan/src/stan");

    /// <summary>The folder of the headers named stan/math/.</summary>
    public string MathFolder => Path.Join(Root, NeedsNode ? "include/stan/math" : "stan/lib/stan_math/stan/math");

    /// <summary>The C files of the parts of SUNDIALS that Stan calls; none unless this Stan is a checkout.</summary>
    public IEnumerable<string> SolverSources =>
        from sundials in Folders.Matching(Root, "stan/lib/stan_math/lib/sundials_*").Take(1)
        from part in (string[])
        [
            "cvodes", "idas", "kinsol", "sundials", "nvector/serial", "sunmatrix/band", "sunmatrix/dense",
            "sunlinsol/band",
            "sunlinsol/dense", "sunnonlinsol/newton", "sunnonlinsol/fixedpoint",
        ]
        let folder = Path.Join(sundials, "src", part)
        where Directory.Exists(folder)
        from file in Directory.GetFiles(folder, "*.c").Order(StringComparer.Ordinal)
        where Path.GetFileName(file) != "sundials_profiler.c"
        select file;

    /// <summary>Why this Stan cannot be used, with the fix; null if it can.</summary>
    public string? Fault =>
        Version < Oldest ? $"it is too old: Dovecote needs Stan {Oldest} or later"
        : File.Exists(Translator) ? null
        : $"it has no {Path.GetRelativePath(Root, Translator)}: " + Kind switch
        {
            "CmdStan" => "run 'make build' there",
            "BridgeStan" => "build any model with its Makefile once",
            _ => "install it again",
        };

    /// <summary>The Stan in a folder, or null if there is none.</summary>
    public static Toolchain? At(string folder)
    {
        var root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        return VersionIn(Path.Join(root, "stan/src")) is { } checkout ? Checkout(root, checkout)
            : VersionIn(Path.Join(root, "include/src")) is { } headers ? StanHeaders(root, headers)
            : null;
    }

    public override string ToString() => $"Stan {Version} ({Kind} in {Root})";

    /// <summary>CmdStan and BridgeStan both keep Stan, and the libraries that it needs, under stan/.</summary>
    private static Toolchain Checkout(string root, Version version)
    {
        var math = Path.Join(root, "stan/lib/stan_math");
        var lib = Path.Join(math, "lib");
        var sundials = Folders.Matching(lib, "sundials_*").FirstOrDefault() ?? lib;
        string?[] includes =
        [
            Path.Join(root, "stan/src"), Folders.Matching(root, "stan/lib/rapidjson_*").FirstOrDefault(), math,
            Folders.Matching(lib, "eigen_*").FirstOrDefault(), Folders.Matching(lib, "boost_*").FirstOrDefault(),
            Path.Join(sundials, "include"), Path.Join(sundials, "src/sundials"),
        ];
        string[] solvers = ["cvodes", "idas", "kinsol", "nvecserial"];

        // Conda's CmdStan, in bin/cmdstan, uses the TBB of its environment.
        var prefix = Path.GetFullPath(Path.Join(root, "../.."));
        var tbb = Tbb(Path.Join(Folders.Matching(lib, "tbb_*").FirstOrDefault(), "include"), Path.Join(lib, "tbb"))
            ?? Tbb(Path.Join(prefix, "include"), Path.Join(prefix, "lib"));
        return Assemble(
            File.Exists(Path.Join(root, "src/bridgestan.h")) ? "BridgeStan" : "CmdStan",
            root,
            version,
            "bin/stanc" + Platform.ProgramExtension,
            includes,
            solvers.Select(solver => Path.Join(sundials, $"lib/libsundials_{solver}.a")),
            tbb);
    }

    /// <summary>Under R, sibling packages hold Eigen, Boost and TBB. Debian's package uses the system's.</summary>
    private static Toolchain StanHeaders(string root, Version version)
    {
        string Sibling(string path) => Path.Join(Path.GetDirectoryName(root), path);

        string?[] includes =
        [
            Path.Join(root, "include"),
            Path.Join(root, "include/src"),
            Sibling("BH/include"),
            Sibling("RcppEigen/include"),
            "/usr/include/eigen3",
        ];
        var tbb = Tbb(Sibling("RcppParallel/include"), Sibling("RcppParallel/lib"));
        return Assemble(
            "StanHeaders", root, version, "stanc.js", includes, [Path.Join(root, "lib/libStanHeaders.a")], tbb);
    }

    private static Toolchain Assemble(
        string kind,
        string root,
        Version version,
        string translator,
        string?[] includes,
        IEnumerable<string> archives,
        Flags? tbb)
    {
        tbb ??= new(["-DTBB_INTERFACE_NEW"], ["-ltbb"]);
        return new(
            kind,
            root,
            version,
            Path.Join(root, translator),
            [.. includes.Where(Directory.Exists).Select(folder => $"-I{folder}"), .. tbb.Compile],
            [.. archives.Where(File.Exists), .. tbb.Link]);
    }

    /// <summary>A TBB that has been built in these folders, or null.</summary>
    private static Flags? Tbb(string include, string lib)
    {
        string[] names = ["libtbb.so.2", "libtbb.so", "libtbb.dylib", "tbb.dll"];
        var library = names.Select(name => Path.Join(lib, name)).FirstOrDefault(File.Exists);
        string[] interfaceFlags = File.Exists(Path.Join(include, "tbb/tbb_stddef.h")) ? [] : ["-DTBB_INTERFACE_NEW"];

        // Windows finds it on PATH, where CmdStan's own installation puts it.
        string[] searchFlags = OperatingSystem.IsWindows() ? [] : ["-Xlinker", "-rpath", "-Xlinker", lib];
        return library is not null && Directory.Exists(Path.Join(include, "tbb"))
            ? new([$"-I{include}", .. interfaceFlags], [library, .. searchFlags])
            : null;
    }

    private static Version? VersionIn(string sources)
    {
        var header = Path.Join(sources, "stan/version.hpp");
        var parts = File.Exists(header)
            ? VersionPart().Matches(File.ReadAllText(header)).Select(part => part.Groups[1].Value)
            : [];
        return Version.TryParse(string.Join('.', parts), out var version) ? version : null;
    }

    [GeneratedRegex(@"#define STAN_(?:MAJOR|MINOR|PATCH) (\d+)")]
    private static partial Regex VersionPart();

    private sealed record Flags(string[] Compile, string[] Link);
}
