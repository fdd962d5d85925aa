using System.Text.RegularExpressions;
using Dovecote.Building;

namespace Dovecote.Beast;

/// <summary>The jars of a BEAST 2.7, with its base first, and the file that lists what they provide.</summary>
internal sealed partial record BeastInstallation(string[] Jars, string VersionFile)
{
    private static Tool Compiler => new(
        [Java("javac")], "Install a JDK of version 17 or later (Debian: default-jdk-headless), or set JAVA_HOME.");

    public static BeastInstallation Find(string? requested)
    {
        var roots = Installation.Roots(requested, "BEAST_HOME", "beast", "/usr/share/beast2-mcmc").Distinct();
        return roots.Select(In).FirstOrDefault(found => found is not null) ?? throw new InvalidInputException(
            $"No BEAST 2.7 was found in {string.Join(", ", roots)}. " +
            "Install it (on Debian, the package beast2-mcmc), or name its folder with --beast or BEAST_HOME.");
    }

    public static IEnumerable<string> Facts(string? requested)
    {
        var found = Find(requested);
        yield return $"BEAST {Version().Match(File.ReadAllText(found.VersionFile)).Groups[1]} ({found.Jars[0]})";
        yield return $"compiler {Compiler.Version(CancellationToken.None)}";
    }

    public static string Java(string program) => Environment.GetEnvironmentVariable("JAVA_HOME") is { Length: > 0 } home
        ? Path.Join(home, "bin", program)
        : program;

    /// <summary>The folder of the bridge's classes, which are compiled unless they are in the cache.</summary>
    public string Bridge(Action<string>? progress, CancellationToken cancellation)
    {
        var sources = new Embedded(typeof(BeastInstallation).Assembly);
        string[] arguments = ["-nowarn", "-proc:none", "-cp", string.Join(Path.PathSeparator, Jars), "-d", "classes"];
        var build =
            new BridgeBuild("BEAST", sources, Compiler, [.. arguments, .. sources.Names], "classes/BeastWorker.class");
        return Path.GetDirectoryName(build.Get(Jars[0], progress, cancellation))!;
    }

    /// <summary>Debian has all the jars in one folder, and BEAST's own download has them under lib.</summary>
    private static BeastInstallation? In(string root)
    {
        string[] folders = [root, Path.Join(root, "lib"), Path.Join(root, "lib", "packages")];
        string? Found(string name) => folders.Select(folder => Path.Join(folder, name)).FirstOrDefault(File.Exists);
        return (Found("BEAST.base.jar"), Found("BEAST.base.version.xml") ?? Found("version.xml"))
            is ({ } jar, { } version)
            ? new([.. ((string?[])[jar, Found("launcher.jar"), Found("BEAST.app.jar")]).OfType<string>()], version)
            : null;
    }

    [GeneratedRegex("""<package [^>]*version=["']([^"']*)""")]
    private static partial Regex Version();
}
