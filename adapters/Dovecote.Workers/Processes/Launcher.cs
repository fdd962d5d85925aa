namespace Dovecote.Workers;

/// <summary>
/// Starts processes from one command with placeholders, and keeps the temporary files that they share.
/// </summary>
internal sealed class Launcher : IDisposable
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly IReadOnlyList<string> _command;
    private readonly WorkerOptions _options;
    private readonly Lazy<DirectoryInfo> _folder = new(() => Directory.CreateTempSubdirectory("dovecote-"));
    private readonly List<(string Placeholder, string Path)> _files = [];
    private volatile bool _ignoresGrace;
    private bool _disposed;

    public Launcher(IReadOnlyList<string> command, WorkerOptions options)
    {
        _command = command;
        _options = options;
        options.Validate();
        InvalidInputException.ThrowUnless(command is [{ Length: > 0 }, ..], "The worker's command is empty.");
        InvalidInputException.ThrowUnless(
            options.Folder is null || Directory.Exists(options.Folder),
            $"The worker's folder {options.Folder} does not exist.");
        InvalidInputException.ThrowUnless(
            options.Data is null || Mentions("{data}"),
            "The data cannot reach the worker. Put {data} in its command, where it takes the path of a JSON file.");
        foreach (var (placeholder, text) in options.Files.Append(("{data}", options.Data ?? "{}")))
        {
            if (Mentions(placeholder))
            {
                _files.Add((placeholder, TemporaryPath(placeholder == "{data}" ? "data.json" : placeholder[1..^1])));
                File.WriteAllText(_files[^1].Path, text);
            }
        }
    }

    public bool Mentions(string placeholder) =>
        _command.Any(word => word.Contains(placeholder, StringComparison.Ordinal));

    /// <summary>A path in a folder that only this user can enter.</summary>
    public string TemporaryPath(string name) => Path.Combine(_folder.Value.FullName, name);

    /// <param name="output">Where its standard output goes.</param>
    /// <param name="values">Placeholders, and what replaces each.</param>
    public ChildProcess Start(ChildOutput output, params (string Placeholder, string Value)[] values)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        values = [.. values, .. _files];
        var command = _command.Select(word =>
            values.Aggregate(
                word, (text, pair) => text.Replace(pair.Placeholder, pair.Value, StringComparison.Ordinal)));
        return ChildProcess.Start([.. command], _options, output);
    }

    /// <summary>
    /// Lets a process that was asked to end do so by itself, unless another of this command has failed to.
    /// </summary>
    public void AwaitEnd(ChildProcess process)
    {
        if (!_ignoresGrace && process.WaitForExit(Grace) is null)
        {
            _ignoresGrace = true;
        }
    }

    public void Dispose()
    {
        _disposed = true;
        if (_folder.IsValueCreated && Directory.Exists(_folder.Value.FullName))
        {
            _folder.Value.Delete(recursive: true);
        }
    }
}
