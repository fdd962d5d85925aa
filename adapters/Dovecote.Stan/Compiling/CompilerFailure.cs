namespace Dovecote.Stan;

/// <summary>Words a failure of the C++ compiler or linker, whose own output can run to megabytes.</summary>
internal static class CompilerFailure
{
    private const int LinesShown = 8;
    private const int LineLength = 300;

    private static readonly (string[] Signs, string Fix)[] Remedies =
    [
        (["No space left", "quota exceeded"],
            "Make room for the cache, or set DOVECOTE_CACHE to a folder with 1 GB free."),
        (["Killed", "out of memory", "memory exhausted"], "The compiler needs about 2 GB of memory."),
        (["reference to `CVode", "reference to `IDA", "reference to `KIN"],
            "That Stan's solvers are not built: build any model with its Makefile once."),
        (
            ["No such file or directory", "file not found", "cannot find -l"],
            "A library that Stan needs is missing. In CmdStan, run 'make build'. StanHeaders needs Eigen, Boost, " +
            "TBB and " +
            "RapidJSON (on Debian: libeigen3-dev libboost-dev libtbb-dev rapidjson-dev)."),
    ];

    public static InvalidInputException From(string output, Toolchain toolchain)
    {
        var lines = output.Split('\n');
        var errors = lines.Where(line => Mentions(line, ["error", "ld:", "undefined reference"])).ToArray();
        var shown = (errors.Length > 0 ? errors : lines).Take(LinesShown)
            .Select(line => line.Length > LineLength ? $"{line[..LineLength]}..." : line);
        var fix = Remedies.FirstOrDefault(remedy => Mentions(output, remedy.Signs)).Fix
            ?? "Check CXX and CXXFLAGS, or try another Stan.";
        return new($"The C++ compiler failed with {toolchain}. {fix}\n{string.Join('\n', shown)}");
    }

    private static bool Mentions(string text, string[] signs) =>
        signs.Any(sign => text.Contains(sign, StringComparison.Ordinal));
}
