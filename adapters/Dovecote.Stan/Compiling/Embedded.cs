namespace Dovecote.Stan;

/// <summary>The files of bridges/stan, which travel inside this assembly.</summary>
internal static class Embedded
{
    public static string Read(string name)
    {
        using var reader = new StreamReader(typeof(Embedded).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    public static void Write(string folder, params string[] names)
    {
        foreach (var name in names)
        {
            File.WriteAllText(Path.Join(folder, name), Read(name));
        }
    }
}
