namespace Dovecote.Stan.Tests;

public sealed class BridgeStanTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_library_built_without_threads_runs_on_one_and_says_so()
    {
        using var model = Stock();

        var run = ParallelTempering.Run(model, new() { Threads = 2 });

        Assert.False(model.IsThreadSafe);
        Assert.Contains(run.Warnings, warning => warning.Contains("without STAN_THREADS", StringComparison.Ordinal));
        Expect.Evidence(Math.Log(0.5), run);
    }

    [Fact]
    public void Rejections_and_errors_that_share_a_status_are_told_apart_by_their_words()
    {
        using var model = Stock();

        Assert.Equal(double.NegativeInfinity, model.Likelihood.Evaluate([-1]));
        Assert.StartsWith(
            "vector[uni] indexing: accessing element out of range. index 3 out of range (in 'm.stan', line 4)",
            Assert.Throws<ModelFailureException>(() => model.Likelihood.Evaluate([2e6])).Message);
    }

    [Fact]
    public void A_library_of_another_kind_is_refused_by_the_symbol_that_it_lacks() =>
        Assert.Contains(
            "does not export bs_model_construct",
            Assert.Throws<InvalidInputException>(
                () => StanModel.Load(NativeBuild.Example(_folder, "c/coin.c"))).Message);

    private Model Stock() =>
        StanModel.Load(
            NativeBuild.Library(
                Path.ChangeExtension(Programs.ForTests("stock_bridgestan"), "c"), _folder["m_model.so"]));
}
