using System.CommandLine;
using Dovecote.Stan;

namespace Dovecote.Cli;

/// <summary>dovecote compile: prints the path of the program's library, which can be given as MODEL.</summary>
internal static class CompileCommand
{
    private static readonly Setting<string?> Program = Setting.Path("model", "X.stan", "The Stan program.");

    private static readonly Setting<string?> Out =
        Setting.Path("out", "FILE.so", "Also copy the library here, for machines that have no Stan or compiler.");

    public static Command Create() => CommandLine.Create(
        "compile",
        "Compile a Stan program without running it.",
        Program,
        [StanSource.Toolchain, StanSource.IncludePaths, Out, Common.Quiet],
        Run);

    private static int Run(Settings settings)
    {
        var program = settings.Get(Program);
        var copy = settings.Get(Out);
        InvalidInputException.ThrowUnless(
            new StanSource().Accepts(program), "Name a Stan program: dovecote compile model.stan");
        InvalidInputException.ThrowUnless(
            copy is null || new NativeSource().Accepts(copy),
            $"--out must name a file that ends in {Platform.LibraryExtension}.");
        using var interruption = new Interruption();
        var library = StanModel.Compile(program!, new()
        {
            Toolchain = settings.Get(StanSource.Toolchain),
            IncludePaths = settings.Get(StanSource.IncludePaths),
            Progress = settings.Get(Common.Quiet) ? null : Terminal.WriteError,
            Cancellation = interruption.Token,
        });
        if (copy is not null && copy != library)
        {
            // Writing over a library would crash any process that has it loaded.
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Delete(copy);
            File.Copy(library, copy);
        }

        Terminal.WriteOutput(copy ?? library);
        return ExitCode.Done;
    }
}
