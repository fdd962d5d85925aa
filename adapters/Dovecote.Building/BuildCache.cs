using System.Security.Cryptography;
using System.Text;

namespace Dovecote.Building;

/// <summary>
/// Folders named by a hash of what went into them. Each is built once, however many processes want it.
/// </summary>
internal sealed class BuildCache(string root, Action<string>? progress, CancellationToken cancellation)
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(100);

    /// <summary>
    /// Far longer than a compilation. A holder that dies frees its lock, but one that is suspended does not.
    /// </summary>
    private static readonly TimeSpan Patience = TimeSpan.FromHours(1);

    public static string RootFor(string? requested, string part) => Path.GetFullPath(Path.Join(
        requested ?? Variable("DOVECOTE_CACHE")
            ?? Path.Join(Variable("XDG_CACHE_HOME") ?? Path.Join(Home, ".cache"), "dovecote"),
        part));

    private static string Home => Environment.GetFolderPath(
        Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);

    public static string Hash(params IEnumerable<string> parts) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', parts))), 0, 16);

    /// <summary>
    /// The path of <paramref name="product"/> in an entry, which <paramref name="build"/> fills if it must.
    /// </summary>
    /// <remarks>
    /// An entry appears by one rename, so a reader needs no lock and a killed build leaves no half of one.
    /// </remarks>
    public string Get(string name, string product, Action<string> build)
    {
        var entry = Path.Join(root, name);
        var path = Path.Join(entry, product);
        if (File.Exists(path))
        {
            return path;
        }

        using var held = Lock(entry + ".lock");
        if (File.Exists(path))
        {
            return path;
        }

        // Named afresh, because the compiler of a killed process may still be writing to an older one.
        var work = Path.Join(root, $"{name}.{Guid.NewGuid():N}.partial");
        try
        {
            Array.ForEach([entry, .. Directory.GetDirectories(root, $"{name}.*.partial")], Remove);
            build(Directory.CreateDirectory(work).FullName);
            Directory.Move(work, entry);
        }
        catch (IOException) when (File.Exists(path))
        {
            // Another machine won the race, on a file system whose locks do not reach across machines.
        }
        finally
        {
            Remove(work);
        }

        return path;
    }

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static void Remove(string folder)
    {
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private FileStream Lock(string path)
    {
        for (var waited = TimeSpan.Zero; waited < Patience; waited += Poll)
        {
            try
            {
                Directory.CreateDirectory(root);
                return new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            }
            catch (IOException error) when (Platform.IsLocked(error))
            {
                if (waited == TimeSpan.Zero)
                {
                    progress?.Invoke("Waiting for another process that is compiling the same code.");
                }

                if (cancellation.WaitHandle.WaitOne(Poll))
                {
                    throw new OperationCanceledException("The wait for a compilation was interrupted.", cancellation);
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw new InvalidInputException(
                    $"The cache '{root}' cannot be written. Set DOVECOTE_CACHE to a folder that can. {error.Message}",
                    error);
            }
        }

        throw new InvalidInputException($"Another process has held '{path}' for an hour. End it, or delete that file.");
    }
}
