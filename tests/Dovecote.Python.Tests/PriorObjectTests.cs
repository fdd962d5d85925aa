using Dovecote.Distributions;

namespace Dovecote.Python.Tests;

public sealed class PriorObjectTests : IDisposable
{
    private readonly Scratchpad _pad = new();

    public void Dispose() => _pad.Dispose();

    [Theory]
    [InlineData("halfnorm(scale=2)")]
    [InlineData("norm(1e6, 1e-3)")]
    [InlineData("cauchy()")]
    [InlineData("gamma(0.5)")]
    [InlineData("loguniform(1e-9, 1e3)")]
    [InlineData("triang(0.3)")]
    [InlineData("poisson(4)")]
    [InlineData("randint(1, 112)")]
    public void A_tabulated_scipy_prior_agrees_with_scipy_far_into_its_tails(string prior)
    {
        // The likelihood is the oracle: it calls ppf itself.
        var model = _pad.Load(
            $"import scipy.stats as s\npriors = [s.{prior}]\nvectorized = True\nlog_likelihood = priors[0].ppf");
        var random = new RandomStream(1);
        var tails = Enumerable.Range(1, 15).Select(digits => Math.Pow(10, -digits));
        double[] p =
        [
            .. Enumerable.Range(0, 100).Select(_ => random.NextOpen()),
            .. tails,
            .. tails.Select(tail => 1 - tail),
            0.3,
        ];
        double[] exact = new double[p.Length], tabulated = new double[p.Length];
        model.Likelihood.EvaluateBatch(p, exact);
        model.Map!.MapBatch(p, tabulated, p.Length);

        var (isDiscrete, spread) = (exact.All(double.IsInteger), exact[..100].Max() - exact[..100].Min());
        double Allowed(double x) =>
            isDiscrete ? 0 : (1e-8 * Math.Max(Math.Abs(x - exact[0]), spread)) + (2e-15 * Math.Abs(x));
        Assert.All(exact.Zip(tabulated), x => Assert.Equal(x.First, x.Second, Allowed(x.First)));
    }

    [Fact]
    public void A_table_calls_its_function_rarely_and_does_not_depend_on_the_order_of_calls()
    {
        var calls = 0;
        void Quantiles(ReadOnlySpan<double> p, Span<double> x)
        {
            calls++;
            for (var i = 0; i < p.Length; i++)
            {
                x[i] = StandardNormal.Quantile(p[i]);
            }
        }

        var random = new RandomStream(1);
        var p = Enumerable.Range(0, 100_000).Select(_ => random.NextOpen()).ToArray();
        var forwards = p.Select(new QuantileFunction(Quantiles, isDiscrete: false, tabulate: true).Quantile).ToArray();

        Assert.InRange(calls, 1, 200);
        Assert.Equal(
            forwards, Enumerable.Reverse(p).Select(new QuantileFunction(Quantiles, false, true).Quantile).Reverse());
    }

    [Fact]
    public void Gradients_pass_through_a_ppf()
    {
        var model = _pad.Load("""
            import scipy.stats
            priors = {"a": scipy.stats.norm(1, 2), "b": "normal(1, 2)"}
            log_likelihood = sum
            def grad_log_likelihood(x): return [1, 1]
            """);
        double[] z = [0.9, 0.9], x = new double[2], gradient = [1, 1];
        model.Map!.Map(z, x);
        model.Map.PullBack(z, x, gradient);

        Assert.Equal(gradient[1], gradient[0], 1e-5 * gradient[1]);
    }

    [Theory]
    [InlineData("scipy.stats.norm(1, 2)", 37)]
    [InlineData("Lower()", 8.21)]
    [InlineData("Inherited()", 8.21)]
    public void An_object_reaches_its_upper_tail_through_an_isf_of_its_own(string prior, double reach)
    {
        var model = _pad.Load($"""
            import scipy.stats
            class Lower:
                def ppf(self, p): return scipy.stats.norm.ppf(p, 1, 2)
            class Inherited(Lower):
                def isf(self, q): return scipy.stats.norm.isf(q)
            priors = [{prior}]
            log_likelihood = sum
            """).Unbounded();

        Assert.Equal(-37, model.Reach(0).Low);
        Assert.Equal(reach, model.Reach(0).High, 0.01);
        Assert.Equal(1 + (2 * Math.Min(30, reach)), model.Parameters([30], new double[1])[0], 0.01);
    }
}
