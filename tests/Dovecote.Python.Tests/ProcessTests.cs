using static Dovecote.Python.Tests.Scratchpad;

namespace Dovecote.Python.Tests;

public sealed class ProcessTests : IDisposable
{
    private static readonly PythonOptions Two = Options with { Processes = 2 };

    private readonly Scratchpad _pad = new();

    public void Dispose() => _pad.Dispose();

    [Theory]
    [Trait("Speed", "Slow")]
    [MemberData(nameof(Forms.All), MemberType = typeof(Forms))]
    public void Two_processes_give_the_output_of_the_embedded_interpreter(string form)
    {
        var expected = Temper(_pad.Load(Forms.Source(form)), rounds: 3).Digest;

        Assert.Equal(expected, Temper(_pad.Load(Forms.Source(form), Two), rounds: 3).Digest);
        Assert.Equal(expected, Temper(_pad.Load(Forms.Source(form, vectorized: true), Two), rounds: 3).Digest);
    }

    [Fact]
    public void The_children_of_a_scalar_model_work_at_the_same_time_and_end_with_it()
    {
        // Once armed, a call returns only when a call has begun in the other process too.
        var model = _pad.Load(
            OneUniform + """
            import glob, os, time
            def log_likelihood(x):
                open(f"{__file__}.{os.getpid()}.pid", "w").close()
                deadline = time.time() + 120
                while len(glob.glob(__file__ + ".*.pid")) < 2 and time.time() < deadline:
                    time.sleep(0.01)
                return os.getpid()
            """,
            Two);
        var ids = new double[2];
        Thread[] threads =
            [.. Enumerable.Range(0, 2).Select(i => new Thread(() => ids[i] = model.Likelihood.Evaluate([0.5])))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());

        Assert.Equal((2, true, 2), (ids.Distinct().Count(), model.IsThreadSafe, model.Options.Threads));
        Assert.All(ids, id => Assert.True(Directory.Exists($"/proc/{id}")));
        model.Dispose();
        Assert.All(ids, id => Assert.False(Directory.Exists($"/proc/{id}")));
    }

    [Fact]
    public void A_batch_larger_than_a_pipe_is_split_and_put_together_again()
    {
        var model = _pad.Load(OneUniform + "vectorized = True\ndef log_likelihood(x): return x[:, 0] + len(x)", Two);
        double[] points = [.. Enumerable.Range(0, 100_001).Select(i => (double)i)], values = new double[points.Length];
        model.Likelihood.EvaluateBatch(points, values);

        Assert.Equal(points.Select(x => x + (x < 50_000 ? 50_000 : 50_001)), values);
    }

    [Theory]
    [InlineData("", "os._exit(7)", "exited with code 7")]
    [InlineData("vectorized = True", "os._exit(7)", "exited with code 7")]
    [InlineData("", "os.kill(os.getpid(), 9)", "signal 9")]
    [InlineData("", "time.sleep(300) if os.fork() == 0 else os._exit(7)", "exited with code 7")]
    public void A_crash_names_the_point_and_how_the_process_ended(string vectorized, string crash, string expected)
    {
        var model = _pad.Load(
            $"""
            {OneUniform}{vectorized}
            import os, time
            def log_likelihood(x):
                if (x > 0.97).any():
                    {crash}
                return 0 * x[..., 0]
            """,
            Two);
        var message = Assert.Throws<ModelFailureException>(() => Temper(model)).Message;

        Assert.Matches(@"p = 0\.9[789]", message);
        Assert.Contains(expected, message);
    }

    [Theory]
    [InlineData("import os\nos._exit(4)", "exited with code 4")]
    [InlineData("import os\nndim, log_density, initial = 1, sum, [os.getpid()]", "differ from one process to another")]
    [InlineData("input()", "EOFError")]
    public void A_model_that_does_not_load_alike_in_each_child_is_explained(string source, string expected)
    {
        Assert.Contains(expected, Assert.Throws<ModelFailureException>(() => _pad.Load(source, Two)).Message);
    }

    [Fact]
    public void A_second_interpreter_runs_as_a_child_and_needs_no_numpy()
    {
        const string Source = """
            ndim = 2
            def prior_transform(u): return [8 * v - 4 for v in u]
            def log_likelihood(x): return -x[0] * x[0] - x[1] * x[1]
            def derived(x): return {"is_list": isinstance(x, list)}
            """;
        var plain = Temper(_pad.Load(Source, new() { Interpreter = _pad.PlainEnvironment() }), rounds: 3);
        var embedded = Temper(_pad.Load(Source), rounds: 3);

        Assert.Contains(plain.Warnings, warning => warning.Contains("already embedded"));
        Assert.Equal(embedded.Draws["x.1"], plain.Draws["x.1"]);
        Assert.Equal((0, 1), (embedded.Draws["is_list"].Max(), plain.Draws["is_list"].Min()));
    }
}
