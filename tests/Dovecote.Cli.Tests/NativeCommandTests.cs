namespace Dovecote.Cli.Tests;

public sealed class NativeCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_library_named_without_a_folder_gets_its_data()
    {
        NativeBuild.Example(_folder, "c/decay.c");

        var summary =
            Command("pt", "decay.so", "--data", Repository.PathOf("examples/c/decay.json"), "--json").Succeed().Json;

        Assert.Equal(
            (7 * Math.Log(4)) - (8 * Math.Log(5)),
            summary.GetProperty("log_evidence").GetDouble(),
            4 * summary.GetProperty("log_evidence_error").GetDouble());
    }

    [Theory]
    [InlineData("*(volatile int *)model = 1", "segmentation fault")]
    [InlineData("throw 1", "uncaught exception")]
    [InlineData("return 5", "returned 5")]
    public void A_crash_or_a_failure_exits_with_3_and_names_the_point(string statement, string cause)
    {
        var source = _folder.Write("model.cpp", $$"""
            #include "dovecote_model.h"
            int dovecote_dimension(void *) { return 1; }
            int dovecote_thread_safe() { return 1; }
            int dovecote_log_likelihood(void *model, const double *x, double *out) {
                if (*x > 0.999) {{statement}};
                *out = 0;
                return 0;
            }
            """);

        var outcome = Command("pt", NativeBuild.Library(source, _folder["model.so"]), "--threads", "2").Run();

        Assert.Equal(3, outcome.ExitCode);
        Assert.Contains("at x.1 = 0.999", outcome.Error);
        Assert.Contains(cause, outcome.Error);
    }

    private Child Command(params string[] arguments) => Child.Dovecote(arguments) with { Folder = _folder.Path };
}
