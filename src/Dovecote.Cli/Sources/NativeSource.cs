namespace Dovecote.Cli;

/// <summary>A model in a shared library.</summary>
internal sealed class NativeSource : ModelSource
{
    public override bool Accepts(string? path) =>
        HasExtension(path, ".so", ".dylib", ".dll") || Path.GetFileName(path)?.Contains(".so.", StringComparison.Ordinal) == true;

    public override Target Load(ModelRequest request) => throw new NotSupportedException();
}
