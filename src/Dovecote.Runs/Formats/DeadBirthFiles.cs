namespace Dovecote.Runs;

/// <summary>A nested-sampling run in PolyChord's two files, as anesthetic and GetDist read them.</summary>
internal static class DeadBirthFiles
{
    public static void Write(string folder, NestedResult result)
    {
        AtomicFile.WriteText(Path.Combine(folder, RunFiles.ParameterNames), writer =>
        {
            var used = new HashSet<string>();
            foreach (var name in result.DeadPoints.Names)
            {
                var word = Word(name);
                while (!used.Add(word))
                {
                    word += "_";
                }

                writer.WriteLine($"{word} {Label(word)}");
            }
        });
        AtomicFile.WriteText(Path.Combine(folder, RunFiles.DeadBirth), writer =>
        {
            foreach (var row in DeadBirth.Rows(result))
            {
                writer.WriteRow(row, ' ');
            }
        });
    }

    /// <summary>Readers end a name at white space, and take a star for the mark of a derived quantity.</summary>
    private static string Word(string name) =>
        string.Concat(Printable.Of(name).Select(c => char.IsWhiteSpace(c) || c is '*' or '#' ? '_' : c));

    /// <summary>Readers set the label as TeX.</summary>
    private static string Label(string word) =>
        $"\\mathrm{{{string.Concat(word.Select(c => IsPlainInTeX(c) ? $"{c}" : "\\_"))}}}";

    private static bool IsPlainInTeX(char c) =>
        char.IsLetterOrDigit(c) || ".,[]()+-=".Contains(c, StringComparison.Ordinal);
}
