namespace Dovecote;

/// <summary>
/// The names and codes that differ between systems. Processes and libraries have layers of their own.
/// </summary>
internal static class Platform
{
    public static string LibraryExtension =>
        OperatingSystem.IsWindows() ? ".dll" : OperatingSystem.IsMacOS() ? ".dylib" : ".so";

    public static string ProgramExtension => OperatingSystem.IsWindows() ? ".exe" : "";

    /// <summary>Whether another process holds a file's lock: EWOULDBLOCK, or a sharing violation.</summary>
    public static bool IsLocked(IOException error) =>
        error.HResult == (OperatingSystem.IsWindows() ? unchecked((int)0x80070020) : OperatingSystem.IsLinux() ? 11 : 35);
}
