namespace Dovecote.Runs;

/// <summary>
/// The link "latest" beside a new run folder. It is a convenience, so a file system without links is no error.
/// </summary>
internal sealed class LatestLink
{
    private readonly string _link;
    private readonly string _target;
    private readonly string? _earlier;

    /// <summary>Points the link at a folder.</summary>
    public LatestLink(string folder)
    {
        _link = Path.Combine(Path.GetDirectoryName(folder)!, "latest");
        _target = Path.GetFileName(folder);
        _earlier = Current;
        if (_earlier is not null || !Path.Exists(_link))
        {
            PointAt(_target);
        }
    }

    private string? Current => new FileInfo(_link).LinkTarget;

    /// <summary>Points the link back, unless a later run has taken it.</summary>
    public void Undo()
    {
        if (Current == _target)
        {
            PointAt(_earlier);
        }
    }

    private void PointAt(string? target)
    {
        try
        {
            File.Delete(_link);
            if (target is not null)
            {
                Directory.CreateSymbolicLink(_link, target);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Links are not supported here, or a run that started at the same moment has made its own.
        }
    }
}
