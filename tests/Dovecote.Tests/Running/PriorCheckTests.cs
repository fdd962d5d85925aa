using System.Globalization;
using System.Text.RegularExpressions;
using Dovecote.Distributions;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Running;

/// <summary>A run tests a log prior against its sampler before it starts.</summary>
public class PriorCheckTests
{
    private static readonly Gamma Vague = new(0.001, 0.001);

    private static readonly Dictionary<string, Func<Model>> Right = new()
    {
        ["hierarchical"] = () => Hierarchy(30, x => LogNormal(x, 0, 1)),
        ["tightly coupled"] = () => Hierarchy(1, x => LogNormal(x, 0, 1), spread: 1e-4),
        ["heavy and bounded"] = () =>
            Independent("cauchy(0, 5)", "uniform(0, 1e-6)", "lognormal(0, 5)", "beta(0.5, 3)"),
        ["rounded to its ends"] = () => Model.FromPrior(
            1,
            LogFunction.From(x => Vague.LogDensity(x[0])),
            (random, x) => x[0] = Vague.Sample(random) is > 1e-300 and var value ? value : 0,
            LogFunction.From(_ => 0)),
        ["integers"] = () => Independent("poisson(3)", "bernoulli(0.2)", "normal(0, 1)"),
        ["failing outside"] = () => Model.FromPrior(
            1,
            LogFunction.From(x => x[0] > 0 ? -x[0] : throw new ArithmeticException("math domain error")),
            (random, x) => x[0] = random.NextExponential(),
            LogFunction.From(_ => 0)),
        ["periodic and vectorised"] = () => Model.FromPrior(
            1,
            LogFunction.FromBatch((_, values) => values.Fill(-Math.Log(Math.Tau))),
            (random, x) => x[0] = Math.Tau * random.NextOpen(),
            LogFunction.From(_ => 0),
            new() { Periodic = [new(0)] }),
    };

    public static TheoryData<string> RightNames => [.. Right.Keys];

    [Theory]
    [MemberData(nameof(RightNames))]
    public void A_right_prior_is_never_refused(string name)
    {
        var model = Right[name]();

        Assert.All(Enumerable.Range(1, 20), seed => PriorCheck.Require(model, new(seed), default));
    }

    [Fact]
    public void A_missing_term_stops_every_evidence_method_before_it_samples()
    {
        var calls = 0;
        var model = Hierarchy(1, _ => 0, likelihood: _ => 0 * calls++);
        Func<RunResult>[] methods =
        [
            () => AutomaticSampling.Run(model), () => ImportanceSampling.Run(model), () => NestedSampling.Run(model),
            () => ParallelTempering.Run(model),
        ];

        Assert.All(methods, method =>
            Assert.Contains("disagree about 'x.", Assert.Throws<ModelFailureException>(method).Message));
        Assert.InRange(calls, 1, 8 * methods.Length);
        Assert.Equal(10, Mcmc.Run(model, new() { Chains = 1, Warmup = 10, Draws = 10 }).Draws.Count);
    }

    [Theory]
    [InlineData(200, 1)]
    [InlineData(1, 1e-4)]
    public void A_wrong_scale_is_found_in_the_last_of_many_coordinates_and_along_a_ridge(int groups, double spread)
    {
        var model = groups == 1
            ? Hierarchy(1, x => LogNormal(x, 0, 2), spread)
            : Model.FromPrior(
                groups,
                LogFunction.From(x => LogNormals(x[..^1], 0, 1) + LogNormal(x[^1], 0, 2)),
                (random, x) => random.FillNormal(x),
                LogFunction.From(_ => 0));

        Assert.Matches($"disagree about 'x.({groups}|2)'", Refusal(model));
    }

    [Fact]
    public void A_sampler_that_forgets_a_truncation_is_refused() =>
        Assert.Contains(
            "where its log density is not finite",
            Refusal(Model.FromPrior(
                1,
                LogFunction.From(x => Distribution.Parse("half_normal(1)").LogDensity(x[0])),
                (random, x) => x[0] = random.NextNormal(),
                LogFunction.From(_ => 0))));

    [Theory]
    [InlineData(1, 0.3)]
    [InlineData(3, -2)]
    [InlineData(20, 18)]
    public void A_missing_constant_is_refused_and_estimated(int groups, double constant)
    {
        var message = Refusal(Hierarchy(groups, x => LogNormal(x, 0, 1) + constant, spread: 3));

        var estimate = Regex.Match(message, @"not normalised.* about (\S+),").Groups[1].Value;
        Assert.Equal(constant, double.Parse(estimate, CultureInfo.InvariantCulture), 0.25);
    }

    private static string Refusal(Model model) =>
        Assert.Throws<ModelFailureException>(() => PriorCheck.Require(model, new(1), default)).Message;

    /// <summary>Groups around a standard normal mean, which comes last and has the given log density.</summary>
    private static Model Hierarchy(
        int groups, Func<double, double> ofMean, double spread = 1, LogDensityFunction? likelihood = null) =>
        Model.FromPrior(
            groups + 1,
            LogFunction.From(x => LogNormals(x[..^1], x[^1], spread) + ofMean(x[^1])),
            (random, x) =>
            {
                x[^1] = random.NextNormal();
                for (var i = 0; i < groups; i++)
                {
                    x[i] = x[^1] + (spread * random.NextNormal());
                }
            },
            LogFunction.From(likelihood ?? (_ => 0)));

    private static Model Independent(params string[] priors)
    {
        Distribution[] parts = [.. priors.Select(Distribution.Parse)];
        Product product = new([.. parts.Select(part => (JointDistribution)part)]);
        return Model.FromPrior(
            parts.Length,
            LogFunction.From(product.LogDensity),
            product.Sample,
            LogFunction.From(_ => 0),
            new() { Integers = [.. Enumerable.Range(0, parts.Length).Where(i => parts[i].IsDiscrete)] });
    }
}
