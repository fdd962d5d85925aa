namespace Dovecote.Runs;

/// <summary>
/// The link "latest" beside a new run folder. On Windows, and wherever links cannot be made, it is a file
/// that holds the folder's name. It is a convenience, so a failure is no error.
/// </summary>
internal sealed class LatestLink
{
    private const string Name = "latest", Lead = "dovecote run folder: ";

    private readonly string _link;
    private readonly string _target;
    private readonly string? _earlier;

    /// <summary>Points the link at a folder.</summary>
    public LatestLink(string folder)
    {
        _link = Path.Combine(Path.GetDirectoryName(folder)!, Name);
        _target = Path.GetFileName(folder);
        _earlier = Current;
        if (_earlier is not null || !Path.Exists(_link))
        {
            PointAt(_target);
        }
    }

    private string? Current => new FileInfo(_link).LinkTarget ?? Written(_link);

    /// <summary>The folder that a path stands for, if it is such a file; or else the path itself.</summary>
    public static string Follow(string path) =>
        Written(path) is { } name ? Path.Combine(Path.GetDirectoryName(path)!, name) : path;

    /// <summary>Points the link back, unless a later run has taken it.</summary>
    public void Undo()
    {
        if (Current == _target)
        {
            PointAt(_earlier);
        }
    }

    private static string? Written(string path) =>
        Path.GetFileName(path) == Name && File.Exists(path) && File.ReadLines(path).FirstOrDefault() is { } line
            && line.StartsWith(Lead, StringComparison.Ordinal)
            ? line[Lead.Length..]
            : null;

    private void PointAt(string? target)
    {
        Try(() => File.Delete(_link));
        if (target is not null && !OperatingSystem.IsWindows())
        {
            Try(() => Directory.CreateSymbolicLink(_link, target));
        }

        if (target is not null && !Path.Exists(_link))
        {
            Try(() => File.WriteAllText(_link, $"{Lead}{target}\n"));
        }
    }

    private static void Try(Action change)
    {
        try
        {
            change();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Links are not supported here, or a run that started at the same moment has made its own.
        }
    }
}
