namespace Dovecote.Mpi;

/// <summary>Where MPI libraries may be, the most likely first.</summary>
internal static class MpiSearch
{
    public const string PathVariable = "DOVECOTE_MPI_LIBRARY";

    /// <summary>Cray names its libraries after compilers. Either family may offer the standard's interface.</summary>
    private static (string Pattern, MpiFamily? Family)[] Known =>
        OperatingSystem.IsWindows() ? [("impi.dll", MpiFamily.Mpich), ("msmpi.dll", MpiFamily.Mpich)]
        : OperatingSystem.IsMacOS() ? [("libmpi.40.dylib", MpiFamily.OpenMpi), ("libmpi.12.dylib", MpiFamily.Mpich)]
        :
        [
            ("libmpi.so.40", MpiFamily.OpenMpi), ("libmpi_ibm.so.3", MpiFamily.OpenMpi),
            ("libmpich.so.12", MpiFamily.Mpich), ("libmpi.so.12", MpiFamily.Mpich),
            ("libmpi_cray.so.12", MpiFamily.Mpich), ("libmpi_*.so.12", MpiFamily.Mpich),
            ("libmpi_abi.so.*", null), ("libmpi_mt.so", null),
        ];

    /// <summary>Those that an environment module has put in front of the system's.</summary>
    private static IEnumerable<string> ModuleFolders =>
        ((string[])["LD_LIBRARY_PATH", "CRAY_LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"])
            .SelectMany(variable => Environment.GetEnvironmentVariable(variable)?.Split(Path.PathSeparator) ?? [])
            .Concat(OperatingSystem.IsMacOS() ? ["/opt/homebrew/lib", "/usr/local/lib"] : [])
            .Where(Directory.Exists);

    /// <summary>
    /// The library that the user named, alone. Or else any that may be of the launcher's family before the others, and
    /// among those a loaded module's before the system's.
    /// </summary>
    public static IEnumerable<string> Names(MpiFamily? launcher) =>
        Environment.GetEnvironmentVariable(PathVariable) is { Length: > 0 } path
            ? [path]
            : ModuleFolders
                .SelectMany(folder => Known.SelectMany(known => Directory
                    .GetFiles(folder, known.Pattern, new EnumerationOptions()).Order(StringComparer.Ordinal)
                    .Select(file => (Pattern: file, known.Family))))
                .Concat(Known.Where(known => !known.Pattern.Contains('*', StringComparison.Ordinal)))
                .OrderBy(
                    candidate => candidate.Family is not null && launcher is not null && candidate.Family != launcher)
                .Select(candidate => candidate.Pattern)
                .Distinct();
}
