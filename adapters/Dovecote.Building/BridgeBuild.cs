namespace Dovecote.Building;

/// <summary>Compiles a bridge against the user's own installation of a program, once.</summary>
/// <param name="Program">The program's name.</param>
/// <param name="Sources">The bridge.</param>
/// <param name="Compiler">What compiles it.</param>
/// <param name="Arguments">They make <paramref name="Product"/> in the folder of the sources.</param>
/// <param name="Product">The file that is wanted.</param>
internal sealed record BridgeBuild(string Program, Embedded Sources, Tool Compiler, string[] Arguments, string Product)
{
    /// <summary>The path of the product.</summary>
    /// <param name="installed">A file of the installation, which an upgrade replaces.</param>
    /// <param name="progress">Told of a compilation.</param>
    /// <param name="cancellation">Ends one.</param>
    public string Get(string installed, Action<string>? progress, CancellationToken cancellation)
    {
        var key = BuildCache.Hash(
        [
            Compiler.Version(cancellation), .. Compiler.Words, .. Arguments, .. Sources.Names.Select(Sources.Read),
            Text.Of($"{File.GetLastWriteTimeUtc(installed).Ticks}"),
        ]);
        return new BuildCache(BuildCache.RootFor(null, "bridges"), progress, cancellation).Get(key, Product, folder =>
        {
            progress?.Invoke($"Compiling the bridge to {Program}, which is done once.");
            Sources.Write(folder, Sources.Names);
            var (succeeded, output) = Compiler.Run(folder, Arguments, cancellation);
            InvalidInputException.ThrowUnless(
                succeeded, $"The bridge does not compile against the {Program} of {installed}:\n{output}");
        });
    }
}
