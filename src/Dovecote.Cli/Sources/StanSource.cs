namespace Dovecote.Cli;

/// <summary>A Stan program.</summary>
internal sealed class StanSource : ModelSource
{
    public override bool Accepts(string? path) => HasExtension(path, ".stan");

    public override Target Load(ModelRequest request) => throw new NotSupportedException();
}
