using Dovecote.Native;

namespace Dovecote.Cli;

/// <summary>A model in a shared library: one written for dovecote_model.h, or one that BridgeStan built.</summary>
internal sealed class NativeSource : ModelSource
{
    public override IEnumerable<Setting> Settings => StanSource.Options;

    public override bool Accepts(string? path) =>
        HasExtension(path, ".so", ".dylib", ".dll")
            || Path.GetFileName(path)?.Contains(".so.", StringComparison.Ordinal) == true;

    public override Target Load(ModelRequest request)
    {
        var library = SharedLibrary.Open(request.Path);
        if (library.IsBridgeStan)
        {
            return StanSource.LoadLibrary(library, request);
        }

        if (Settings.FirstOrDefault(request.Settings.Has) is { } forStan)
        {
            throw new InvalidInputException($"--{forStan.Name} is for Stan models, and {request.Path} is not one.");
        }

        return CrashGuard.Around(() => NativeModel.Load(library, request.DataJson));
    }
}
