using Dovecote.Distributions;
using Dovecote.Tests.Tempering;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Running;

public class MarginalLikelihoodTests
{
    private static readonly LogFunction Likelihood = LogFunction.From(x => LogNormal(x[0], 1, 0.5));
    private static readonly double Exact = LogNormal(1, 0, Math.Sqrt(1.25));

    private static readonly Dictionary<string, Func<Target, RunResult>> Methods = new()
    {
        ["run"] = target => AutomaticSampling.Run(target),
        ["importance"] = target => ImportanceSampling.Run((Model)target),
        ["smc"] = target => SequentialMonteCarlo.Run(target),
        ["nested"] = target => NestedSampling.Run(target),
        ["pt"] = target => ParallelTempering.Run(target),
    };

    public static TheoryData<string> Names => [.. Methods.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_form_of_proper_prior_has_one(string method)
    {
        Model[] models =
        [
            Model.From([new Normal(0, 1)], Likelihood),
            Model.FromTransform(1, (u, x) => x[0] = StandardNormal.Quantile(u[0]), Likelihood),
            Model.FromPrior(
                1, LogFunction.From(x => LogNormal(x[0], 0, 1)), (random, x) => x[0] = random.NextNormal(), Likelihood),
            Model.FromPrior(1, LogFunction.From(x => -x[0] * x[0] / 2), null, Likelihood),
        ];

        Assert.All(models.Select(Methods[method]), run =>
        {
            Assert.Equal(run.Evidence, run.MarginalLikelihood);
            Assert.Equal(Exact, run.MarginalLikelihood!.Value.LogZ, 5 * run.MarginalLikelihood.Value.Error);
        });
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_bare_density_has_only_its_integral(string method)
    {
        Model[] models =
            [Model.FromDensity(1, Likelihood), Model.FromDensity(new Normal(0, 3), x => Likelihood.Evaluate(x))];

        Assert.All(models.Select(Methods[method]), run =>
        {
            Assert.NotNull(run.Evidence);
            Assert.Null(run.MarginalLikelihood);
        });
    }

    [Fact]
    public void Replicas_have_one_and_plain_chains_have_none()
    {
        var tempered = ParallelTempering.Run(IsingReplica.Source, new() { Rounds = 5 });

        Assert.Equal(tempered.Evidence!.Value, tempered.MarginalLikelihood);
        Assert.Null(Mcmc.Run(Model.From([new Normal(0, 1)], Likelihood)).MarginalLikelihood);
    }
}
