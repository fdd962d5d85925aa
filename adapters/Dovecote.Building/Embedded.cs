using System.Reflection;

namespace Dovecote.Building;

/// <summary>The source files of a bridge, which travel inside its adapter's assembly.</summary>
internal sealed class Embedded(Assembly assembly)
{
    public string[] Names => [.. assembly.GetManifestResourceNames().Order(StringComparer.Ordinal)];

    public string Read(string name)
    {
        using var reader = new StreamReader(assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    public void Write(string folder, params string[] names)
    {
        foreach (var name in names)
        {
            File.WriteAllText(Path.Join(folder, name), Read(name));
        }
    }
}
