using System.Text.RegularExpressions;

namespace Dovecote.Stan;

/// <summary>
/// Picks the headers of Stan's maths library that a program can reach. Most of a compilation otherwise goes on
/// functions that are never called, and a precompiled header does not save their instantiation.
/// </summary>
/// <remarks>
/// A name brings in every header that is called so or defines it, and so all its overloads. A header is left out by
/// defining its include guard, so those that remain are read in Stan's own order.
/// </remarks>
internal sealed partial class MathHeaders
{
    private static readonly string[] Modes = ["prim", "rev"];
    private static readonly string[] FunctionFolders = ["fun", "prob", "functor", "constraint", "err"];

    private readonly ILookup<string, Header> _byName;
    private readonly Header[] _umbrellas;
    private readonly HashSet<string> _leftOut;

    public MathHeaders(Toolchain toolchain)
    {
        string[] InEachMode(params string[] names) =>
            [.. Modes.SelectMany(mode => names.Select(name => Path.Join(toolchain.MathFolder, mode, name)))];

        Header[] optional = [.. InEachMode(FunctionFolders).SelectMany(folder => HeadersIn(folder))];
        _byName = optional.SelectMany(header => header.Defines.Prepend(header.Name), (header, name) => (header, name))
            .Distinct().ToLookup(pair => pair.name, pair => pair.header);
        string[] umbrellas = [toolchain.MathFolder, .. InEachMode(""), .. InEachMode(FunctionFolders)];
        _umbrellas = [.. umbrellas.Select(folder => folder.TrimEnd('/') + ".hpp").Where(File.Exists).Select(Read)];

        Header[] core =
        [
            .. InEachMode("core", "meta").SelectMany(folder => HeadersIn(folder)),
            .. HeadersIn(Path.Join(toolchain.SourceFolder, "io"), "*serializer.hpp"),
            .. HeadersIn(Path.Join(toolchain.SourceFolder, "model/indexing"))
                .Where(header => !header.Name.EndsWith("_cl", StringComparison.Ordinal)),
        ];
        var reached = Reach(core.SelectMany(header => header.Mentions));
        _leftOut = [.. optional.Select(header => header.Guard).Except(reached.Select(header => header.Guard))];
    }

    /// <summary>Directives that leave out all but what every program needs.</summary>
    public string LeaveOut() => Directives("define", _leftOut);

    /// <summary>Directives that then bring in what one program's C++ needs.</summary>
    public string BringIn(string translated)
    {
        var needed =
            Reach(MentionsIn(Uncommented(translated))).Where(header => _leftOut.Contains(header.Guard)).ToList();

        // Stan includes a few headers only from others, which may have been left out.
        return Directives("undef", needed.Concat(_umbrellas).Select(header => header.Guard).Distinct())
            + "#include <stan/math.hpp>\n"
            + string.Concat(
                needed.Select(header => $"#include \"{header.File}\"\n").Distinct().Order(StringComparer.Ordinal));
    }

    private static string Directives(string directive, IEnumerable<string> guards) =>
        string.Concat(guards.Where(guard => guard.Length > 0).Order(StringComparer.Ordinal)
            .Select(guard => $"#{directive} {guard}\n"));

    private static IEnumerable<Header> HeadersIn(string folder, string pattern = "*.hpp") =>
        Directory.Exists(folder) ? Directory.EnumerateFiles(folder, pattern).Select(Read) : [];

    private static Header Read(string path)
    {
        var code = Uncommented(File.ReadAllText(path));
        string[] defines = [.. Definition().Matches(code).Select(match => match.Groups[1].Value)];
        return new(path, Guard().Match(code).Groups[1].Value, defines, MentionsIn(code));
    }

    private static string Uncommented(string code) => CommentOrString().Replace(code, " ");

    private static HashSet<string> MentionsIn(string code) =>
        [.. CalledOrIncluded().Matches(code).Select(match => match.Value)];

    [GeneratedRegex(@"#ifndef\s+(\w+)")]
    private static partial Regex Guard();

    [GeneratedRegex("""//.*|/\*[\s\S]*?\*/|"(?:[^"\\\n]|\\.)*["]""")]
    private static partial Regex CommentOrString();

    [GeneratedRegex(@"\b\w+(?=\s*[(<]|\.hpp)")]
    private static partial Regex CalledOrIncluded();

    /// <summary>A function or macro that starts in the first column.</summary>
    [GeneratedRegex(@"^(?!template)(?=[\w#])[^(\n=]*?\b(\w+)\(", RegexOptions.Multiline)]
    private static partial Regex Definition();

    /// <summary>The headers of these names, and of every name that those mention in turn.</summary>
    private List<Header> Reach(IEnumerable<string> names)
    {
        var seen = new HashSet<string>();
        List<Header> reached = [.. names.Where(seen.Add).SelectMany(name => _byName[name])];
        for (var i = 0; i < reached.Count; i++)
        {
            reached.AddRange(reached[i].Mentions.Where(seen.Add).SelectMany(name => _byName[name]));
        }

        return reached;
    }

    private sealed record Header(string File, string Guard, string[] Defines, HashSet<string> Mentions)
    {
        public string Name => Path.GetFileNameWithoutExtension(File);
    }
}
