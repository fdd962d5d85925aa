using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Refining;

public class RefinerTests
{
    private const long Budget = 40_000;

    /// <summary>Modes at 0 and 300 with masses 0.8 and 0.2.</summary>
    private static readonly Model TwoModes =
        Model.FromDensity(
            2, x => LogSpace.Add(Math.Log(0.8) + LogNormals(x, 0, 1), Math.Log(0.2) + LogNormals(x, 300, 1)));

    private static readonly Model Cauchy =
        Model.FromDensity(2, x => -Math.Log(Math.PI * Math.PI * (1 + (x[0] * x[0])) * (1 + (x[1] * x[1]))));

    [Fact]
    public void Draws_of_both_modes_give_a_precise_estimate_within_the_budget()
    {
        var run = Refine(TwoModes, Sample(0.2), new(0.1, 0.1));

        Assert.True(run.Refinement!.Accepted);
        AssertEvidence(0, run.Evidence, 0.005);
        Assert.InRange(run.Refinement.Evaluations, 1, Budget);
        Assert.Equal(run.Evaluations, run.Refinement.Evaluations);
    }

    [Fact]
    public void A_mixture_that_misses_a_mode_is_refused_though_its_weights_look_sound()
    {
        var refinement = Within(TwoModes, context =>
        {
            var random = new RandomStream(1);
            var unbounded =
                new UnboundedDraws(TwoModes, WeightedPoints.Thin(Sample(0.2), null, ImportanceSampler.Round, random));
            return new()
            {
                Refinement = new ImportanceSampler(context, unbounded)
                .Integrate(MixtureFit.Fit(Sample(0), null, random), random, Budget)
            };
        }).Refinement!;

        Assert.True(refinement.EffectiveSize > 10_000 && refinement.ParetoK < 0.7);
        AssertEvidence(Math.Log(0.8), refinement.Estimate, 0.005);
        Assert.Contains("misses 20% of the draws", refinement.Refusal);
        Assert.False(refinement.Accepted);
    }

    [Fact]
    public void Draws_that_miss_a_mode_disagree_with_the_sampler_which_stands_with_a_warning()
    {
        var run = Refine(TwoModes, Sample(0), new(0, 0.03));

        Assert.Contains("disagrees", run.Refinement!.Refusal);
        Assert.Equal(new Evidence(0, 0.03), run.SamplerEvidence);
        Assert.Equal(0, run.Evidence!.Value.LogZ);
        var gap = run.Refinement.Estimate!.Value.LogZ;
        Assert.Equal(Math.Sqrt((0.03 * 0.03) + (gap * gap / 2)), run.Evidence.Value.Error, 1e-12);
        Assert.Contains("disagree", Assert.Single(run.Warnings));
    }

    [Theory]
    [InlineData(-2)]
    [InlineData(0.3)]
    public void A_sampler_that_is_far_out_gets_an_error_that_reaches_the_truth(double mistake)
    {
        var (logZ, error) = Refine(TwoModes, Sample(0.2), new(mistake, 0.03)).Evidence!.Value;

        Assert.Equal(mistake, logZ);
        Assert.InRange(Math.Abs(mistake) / error, 1, 1.96);
    }

    [Fact]
    public void An_estimate_with_unsound_weights_does_not_widen_the_samplers_error() =>
        Assert.Equal(new Evidence(3, 0.01), Refine(Cauchy, Sample(0), new(3, 0.01)).Evidence);

    [Fact]
    public void A_tail_far_heavier_than_the_mixtures_is_refused()
    {
        var refinement = Refine(Cauchy, Sample(0), new(0, 0.2)).Refinement!;

        Assert.True(refinement.ParetoK > 0.7);
        Assert.Contains("Pareto k", refinement.Refusal);
    }

    [Fact]
    public void Countless_modes_are_given_up_on_early()
    {
        var eggbox =
            Model.FromTransform(6, null, u => 10 * u.ToArray().Sum(value => Math.Cos(5 * Math.Tau * value) - 1));

        var run = NestedSampling.Run(eggbox, new() { LivePoints = 100 });

        Assert.Contains("effective size", run.Refinement!.Refusal);
        Assert.InRange(run.Refinement.Evaluations, 1, 5 * ImportanceSampler.Round);
        Assert.Equal(run.SamplerEvidence, run.Evidence);
    }

    [Fact]
    public void A_less_precise_estimate_does_not_replace_the_samplers() =>
        Assert.Contains("no more precise", Refine(TwoModes, Sample(0.2), new(0, 1e-4)).Refinement!.Refusal);

    [Theory]
    [InlineData(3)]
    [InlineData(100)]
    public void Too_few_or_identical_draws_are_refused(int count) =>
        Assert.False(Refine(TwoModes, new(2, new double[2 * count]), new(0, 0.1)).Refinement!.Accepted);

    [Fact]
    public void Refinement_can_be_turned_off() =>
        Assert.Null(NestedSampling.Run(Coin, new() { LivePoints = 20, Refine = false }).Refinement);

    [Theory]
    [InlineData(-0.5)]
    [InlineData(0.3)]
    [InlineData(0.9)]
    public void Pareto_k_is_the_shape_of_the_tail(double shape)
    {
        var random = new RandomStream(1);
        double[] weights =
            [.. Enumerable.Range(0, 100_000).Select(_ => (Math.Pow(random.NextOpen(), -shape) - 1) / shape)];

        Assert.Equal(
            shape, ParetoTail.Shape(weights), 4 * (1 + Math.Abs(shape)) / Math.Sqrt(3 * Math.Sqrt(weights.Length)));
    }

    private static PointSet Sample(double farShare)
    {
        var random = new RandomStream(7);
        return new(2, [.. Enumerable.Range(0, 4000)
            .Select(i => random.NextNormal() + (i / 2 % 10 < 10 * farShare ? 300 : 0))]);
    }

    private static NestedResult Refine(Model model, PointSet draws, Evidence sampler) =>
        Within(model, context => new()
        {
            SamplerEvidence = sampler,
            Refinement = Refiner.Run(
            context, model, draws, null, sampler, Budget)
        });

    private static NestedResult Within(Model model, Func<RunContext, NestedResult> work) =>
        RunContext.Execute(model, new NestedOptions(), new(NestedMethod.Instance), work);
}
