namespace Dovecote.Testing;

/// <summary>Builds native models with the machine's compilers.</summary>
public static class NativeBuild
{
    /// <summary>Compiles a C, C++ or Fortran file into <paramref name="library"/>, and returns that path.</summary>
    public static string Library(string source, string library, params string[] flags)
    {
        string[] compiler = Path.GetExtension(source) switch
        {
            ".f90" => ["gfortran", "-frecursive"],
            ".cpp" => ["c++"],
            _ => ["cc"],
        };
        string[] common = ["-O2", "-shared", "-fPIC", "-ffp-contract=off", "-I", Repository.PathOf("bridges/c")];
        new Child(compiler[0], [.. compiler[1..], .. common, source, "-o", library, .. flags, "-lm"])
        {
            Folder = Path.GetDirectoryName(library),
        }.Succeed();
        return library;
    }

    /// <summary>Compiles an example, such as <c>c/coin.c</c>, into the folder.</summary>
    public static string Example(TempFolder folder, string example) =>
        Library(Repository.PathOf($"examples/{example}"), folder[Path.GetFileNameWithoutExtension(example) + ".so"]);

    /// <summary>Compiles C statements, after the model header and math.h, into <c>NAME.so</c> in the folder.</summary>
    public static string FromC(TempFolder folder, string name, string code, params string[] flags) =>
        Library(
            folder.Write($"{name}.c", $"#include <math.h>\n#include \"dovecote_model.h\"\n{code}\n"),
            folder[$"{name}.so"],
            flags);
}
