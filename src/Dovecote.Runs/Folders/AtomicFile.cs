using System.Text;

namespace Dovecote.Runs;

/// <summary>
/// Writes files so that a reader, a crash or a full disk finds the old content or the new, never a part.
/// </summary>
internal static class AtomicFile
{
    private const string Suffix = ".partial";
    private const int BufferSize = 1 << 16;

    /// <summary>Replaces a file with what <paramref name="write"/> puts in a seekable stream.</summary>
    public static void Write(string path, Action<Stream> write) => Replace(path, write, backup: null, durable: false);

    /// <summary>Replaces a file with UTF-8 text whose lines end in a line feed.</summary>
    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(), BufferSize, leaveOpen: true) { NewLine = "\n" };
        write(writer);
    });

    /// <summary>
    /// Replaces a file so that it outlasts a power cut, moving the old one to any <paramref name="backup"/>.
    /// </summary>
    public static void WriteDurably(string path, Action<Stream> write, string? backup = null) =>
        Replace(path, write, backup, durable: true);

    /// <summary>Removes what killed writers left behind.</summary>
    public static void Sweep(string folder)
    {
        foreach (var path in Directory.GetFiles(folder, $".*{Suffix}"))
        {
            File.Delete(path);
        }
    }

    private static string Beside(string path) => Path.Combine(
        Path.GetDirectoryName(path) ?? "", $".{Path.GetFileName(path)}.{Path.GetRandomFileName()}{Suffix}");

    /// <summary>Windows replaces no file that someone is reading, but lets it be moved aside first.</summary>
    private static void MoveOver(string source, string path)
    {
        try
        {
            File.Move(source, path, overwrite: true);
        }
        catch (UnauthorizedAccessException) when (OperatingSystem.IsWindows() && File.Exists(path))
        {
            var old = Beside(path);
            File.Move(path, old);
            File.Move(source, path);
            File.Delete(old);
        }
    }

    private static void Replace(string path, Action<Stream> write, string? backup, bool durable)
    {
        var partial = Beside(path);
        var stream = new FileStream(partial, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Read, BufferSize);
        try
        {
            using (stream)
            {
                write(stream);
                if (stream.CanWrite)
                {
                    stream.Flush(flushToDisk: durable);
                }
            }

            if (backup is not null)
            {
                MoveOver(path, backup);
            }

            MoveOver(partial, path);
        }
        finally
        {
            File.Delete(partial);
        }
    }
}
