using Dovecote.Building;

namespace Dovecote.Jags;

/// <summary>The headers and modules of a JAGS 4.</summary>
internal sealed record JagsInstallation(string Headers, string Modules)
{
    private string Libraries => Path.GetFullPath(Path.Join(Modules, "../.."));

    public static JagsInstallation Find(string? requested)
    {
        var roots =
            Installation.Roots(requested, "JAGS_HOME", "jags", "/usr", "/usr/local", "/opt/homebrew").Distinct();
        return roots.SelectMany(Under).FirstOrDefault() ?? throw new InvalidInputException(
            $"No JAGS 4 with its headers was found under {string.Join(", ", roots)}. " +
            "Install it (on Debian, the package jags), or name its folder with --jags or JAGS_HOME.");
    }

    public static IEnumerable<string> Facts(string? requested)
    {
        var found = Find(requested);
        yield return $"modules {found.Modules}, headers {found.Headers}";
        yield return $"compiler {Tool.Compiler.Version(CancellationToken.None)}";
    }

    /// <summary>The path of the bridge, which is compiled unless it is in the cache.</summary>
    public string Bridge(Action<string>? progress, CancellationToken cancellation) => new BridgeBuild(
        "JAGS",
        new(typeof(JagsInstallation).Assembly),
        Tool.Compiler,
        [
            "-std=c++17", "-O2", "-ffp-contract=off", $"-I{Headers}", "main.cpp", $"-L{Libraries}",
            $"-Wl,-rpath,{Libraries}", "-ljags", "-ldl", "-o", "dovecote-jags",
        ],
        "dovecote-jags").Get(Path.Join(Headers, "Console.h"), progress, cancellation);

    /// <summary>Debian has a folder for each architecture within lib.</summary>
    private static IEnumerable<JagsInstallation> Under(string root)
    {
        var headers = Path.Join(root, "include", "JAGS");
        var libraries = Path.Join(root, "lib");
        return !File.Exists(Path.Join(headers, "Console.h")) || !Directory.Exists(libraries)
            ? []
            : ((string[])[libraries, libraries + "64", .. Directory.GetDirectories(libraries, "*-linux-*")])
                .Select(folder => Path.Join(folder, "JAGS", "modules-4"))
                .Where(Directory.Exists)
                .Select(modules => new JagsInstallation(headers, modules));
    }
}
