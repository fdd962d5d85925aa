using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Dovecote.Tests;

/// <summary>Holds the core's folders to the order that docs/architecture.md shows.</summary>
public class LayerTests
{
    private static readonly string Core = Repository.PathOf("src/Dovecote");

    /// <summary>The folders in each row of the manual's table, which starts with the row's number.</summary>
    private static readonly Dictionary<string, int> Layers =
        File.ReadLines(Repository.PathOf("docs/architecture.md"))
            .Select(line => line.Split('|', StringSplitOptions.TrimEntries))
            .Where(cells => cells.Length > 3 && int.TryParse(cells[1], out _))
            .SelectMany(cells => cells[2].Split(", ").Select(name => (name.Trim('`'), int.Parse(cells[1], null))))
            .ToDictionary();

    [Fact]
    public void The_manual_gives_every_folder_a_layer() =>
        Assert.Equal(Directory.GetDirectories(Core).Select(Path.GetFileName).Order(), Layers.Keys.Order());

    [Fact]
    public void A_folder_uses_only_earlier_layers()
    {
        var breaches = string.Join('\n', Breaches());

        Assert.True(breaches == "", breaches);
    }

    [Theory]
    [InlineData("Models", "static object Of(RunContext context) => 0;", "Running")]
    [InlineData("Basics", "static long Of() => new Dovecote.Explorers.Nuts().MaxDepth;", "Explorers")]
    [InlineData("Nested", "static object Of() => ParallelTempering.Run(null!);", "Tempering")]
    public void A_use_of_a_later_layer_or_of_a_neighbour_is_found(string folder, string member, string used)
    {
        var stray = CSharpSyntaxTree.ParseText(
            $"namespace Dovecote; static class Stray {{ {member} }}", path: $"{Core}/{folder}/Stray.cs");

        Assert.Contains(Breaches(stray), breach => breach.Contains($"{folder}/Stray.cs uses {used}/"));
    }

    /// <summary>Names are resolved by the compiler, as most of the core shares one namespace.</summary>
    private static IEnumerable<string> Breaches(SyntaxTree? added = null)
    {
        var sources = Directory.GetFiles(Core, "*.cs", SearchOption.AllDirectories)
            .Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path)).ToList();
        var usings = CSharpSyntaxTree.ParseText(
            string.Concat(((string[])["", ".IO", ".Linq", ".Collections.Generic", ".Threading"])
                .Select(name => $"global using System{name};")));
        var libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => !Path.GetFileName(path).StartsWith("Dovecote", StringComparison.Ordinal))
            .Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create(
            "Core", [usings, .. sources, .. added is null ? [] : new[] { added }], libraries);

        return (added is null ? sources : [added]).SelectMany(source =>
        {
            var (model, user) = (compilation.GetSemanticModel(source), Relative(source));
            return source.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
                .Select(name => model.GetSymbolInfo(name).Symbol)
                .Where(symbol => symbol is not (null or INamespaceSymbol))
                .Select(symbol => symbol!.Locations.FirstOrDefault()?.SourceTree).OfType<SyntaxTree>()
                .Select(Relative)
                .Where(used => FolderOf(used) != FolderOf(user) && Layers[FolderOf(used)] >= Layers[FolderOf(user)])
                .Select(used => $"{user} uses {used}");
        }).Distinct();
    }

    private static string Relative(SyntaxTree source) => Path.GetRelativePath(Core, source.FilePath);

    private static string FolderOf(string path) => path.Split('/')[0];
}
