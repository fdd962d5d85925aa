using Dovecote.Native;

namespace Dovecote.Cli;

/// <summary>A model in a shared library: one written for dovecote_model.h, or one that BridgeStan built.</summary>
internal sealed class NativeSource : ModelSource
{
    public override bool Accepts(string? path) =>
        HasExtension(path, ".so", ".dylib", ".dll") || Path.GetFileName(path)?.Contains(".so.", StringComparison.Ordinal) == true;

    public override Target Load(ModelRequest request) => NativeModel.Load(request.Path, request.DataJson);
}
