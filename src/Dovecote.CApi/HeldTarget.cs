using Dovecote.Native;
using Dovecote.Stan;

namespace Dovecote.CApi;

/// <summary>A dovecote_target, with what a run folder should record of where it came from.</summary>
/// <param name="Target">What is sampled.</param>
/// <param name="Files">The model's file, then any that it includes; none for callbacks.</param>
/// <param name="DataJson">The data that the file was loaded with.</param>
internal sealed record HeldTarget(Target Target, IReadOnlyList<string> Files, string? DataJson) : IDisposable
{
    public static HeldTarget Of(Target callbacks) => new(callbacks, [], null);

    public static HeldTarget FromLibrary(string path, string? data)
    {
        var library = SharedLibrary.Open(path);
        var model = library.IsBridgeStan
            ? StanModel.Load(new StanLibrary(library), new() { DataJson = data })
            : NativeModel.Load(library, data);
        return new(model, [Path.GetFullPath(path)], data);
    }

    public static HeldTarget FromStan(string path, string? data)
    {
        List<string> included = [];
        var model = StanModel.Load(path, new() { DataJson = data, FileRead = included.Add });
        return new(model, [.. included.Prepend(path).Select(Path.GetFullPath).Distinct()], data);
    }

    public void Dispose() => Target.Dispose();
}
