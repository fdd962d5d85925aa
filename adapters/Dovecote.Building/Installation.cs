namespace Dovecote.Building;

/// <summary>Where a program may have been installed.</summary>
internal static class Installation
{
    /// <summary>
    /// The folder that the user named, alone; or else those above a command on PATH, and then the usual ones.
    /// </summary>
    public static IEnumerable<string> Roots(
        string? requested, string variable, string command, params string[] usual) =>
        (requested ?? Environment.GetEnvironmentVariable(variable)) is { Length: > 0 } named
            ? [Path.GetFullPath(named)]
            : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
                .Select(folder => new FileInfo(Path.Join(folder, command)))
                .Where(file => file.Exists)
                .Select(file => Path.GetFullPath(Path.Join((file.ResolveLinkTarget(true) ?? file).FullName, "../..")))
                .Concat(usual);
}
