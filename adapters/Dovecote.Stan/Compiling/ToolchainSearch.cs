namespace Dovecote.Stan;

/// <summary>Looks for Stan in the usual variables and folders.</summary>
/// <param name="variable">Reads an environment variable.</param>
internal sealed class ToolchainSearch(Func<string, string?> variable)
{
    public const string HowToInstall =
        "On Debian, run 'dovecote doctor --install-stan' (or bridges/stan/install-debian in a checkout). Elsewhere, " +
        "install CmdStan 2.32 or later and set CMDSTAN to its folder, or name a Stan's folder with --stan.";

    private static readonly string[] SystemLibrariesOfR =
    [
        "/usr/local/lib/R/site-library", "/usr/lib/R/site-library", "/usr/lib64/R/library", "/usr/lib/R/library",
        "/Library/Frameworks/R.framework/Resources/library",
    ];

    public ToolchainSearch()
        : this(Environment.GetEnvironmentVariable)
    {
    }

    /// <summary>The Stan in the folder asked for, or else the first that can be used.</summary>
    public Toolchain Choose(string? requested)
    {
        if ((requested ?? Value("DOVECOTE_STAN")) is { } folder)
        {
            var named = Within(folder).FirstOrDefault() ?? throw new InvalidInputException(
                $"There is no Stan in '{folder}'{(requested is null ? " (DOVECOTE_STAN)" : "")}. " +
                "Name the folder of a CmdStan, " +
                "of a BridgeStan checkout with its submodules, or of R's StanHeaders.");
            InvalidInputException.ThrowUnless(named.Fault is null, $"{named} cannot be used, as {named.Fault}.");
            return named;
        }

        return All().FirstOrDefault(toolchain => toolchain.Fault is null) ?? throw new InvalidInputException(
            $"No Stan was found to compile with. {HowToInstall}" +
            string.Concat(All().Select(toolchain => $"\n{toolchain} cannot be used, as {toolchain.Fault}.")));
    }

    /// <summary>Every Stan in the usual places, usable or not, in order of preference.</summary>
    public IEnumerable<Toolchain> All() =>
        Places().OfType<string>().SelectMany(Within).DistinctBy(toolchain => toolchain.Root);

    /// <summary>Installers keep versions side by side, and people name either one of them or their parent.</summary>
    private static IEnumerable<Toolchain> Within(string folder)
    {
        string[] children = ["cmdstan-*", "bridgestan-*", "StanHeaders"];
        return children.SelectMany(child => Folders.Matching(folder, child)).Prepend(folder).Where(Directory.Exists)
            .Select(Toolchain.At).OfType<Toolchain>();
    }

    private IEnumerable<string?> Places()
    {
        var home = Value("HOME") ?? Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        string[] listsOfR = ["R_LIBS", "R_LIBS_USER", "R_LIBS_SITE"];
        return
        [
            Value("CMDSTAN"),
            Value("BRIDGESTAN"),
            Value("CONDA_PREFIX") is { } conda ? Path.Join(conda, "bin/cmdstan") : null,
            Path.Join(home, ".cmdstan"),
            Path.Join(home, ".bridgestan"),
            Path.Join(Value("XDG_DATA_HOME") ?? Path.Join(home, ".local/share"), "dovecote/stan"),
            .. listsOfR.SelectMany(name => Value(name)?.Split(Path.PathSeparator) ?? []),
            .. Folders.Matching(home, "R/*-library/*"),
            .. Folders.Matching(home, "Library/R/*/*/library"),
            .. SystemLibrariesOfR,
        ];
    }

    private string? Value(string name) => variable(name) is { Length: > 0 } value ? value : null;
}
