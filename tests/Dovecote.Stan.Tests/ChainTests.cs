using System.Text.Json;

namespace Dovecote.Stan.Tests;

/// <summary>Proved masses and their draws, against Stan's own density of Programs/chains.stan.</summary>
[Trait("Speed", "Slow")]
public class ChainTests
{
    private static readonly double ScaleMass = Math.Log(StandardNormal.Cdf(4) - StandardNormal.Cdf(-1));

    [Theory]
    [InlineData(3, 0, 0, 0)]
    [InlineData(0, 2, 0, 0)]
    [InlineData(0, 0, 2, 3)]
    public void The_proved_mass_is_the_integral_of_the_density(int steps, int groups, int positives, int sorted)
    {
        using var model = Load(steps, groups, positives, sorted);
        var result = ImportanceSampling.Run(model);
        Assert.Equal(0, result.PriorMass!.Value.Error);
        Assert.Equal(0, result.MarginalLikelihood!.Value.LogZ, 4 * result.MarginalLikelihood.Value.Error);
    }

    [Fact]
    public void A_long_walk_needs_no_second_program()
    {
        List<string> progress = [];
        using var model = Load(steps: 10_000, progress: progress.Add);
        model.Options.Written!.RequireProperPosterior(TestContext.Current.CancellationToken);
        Assert.Equal(ScaleMass, PriorOf(model).Mass!.Value.LogZ, 1e-12);
        Assert.DoesNotContain(progress, message => message.Contains("the prior of"));
    }

    /// <summary>The second of two cuts, a unit above the first on average, exceeds it with this probability.</summary>
    [Fact]
    public void What_a_long_walk_hangs_from_is_integrated_alone()
    {
        using var model = Load(steps: 10_000, cuts: 2);
        var mass = PriorOf(model).Mass!.Value;
        Assert.InRange(mass.Error, 1e-9, 0.015);
        Assert.Equal(ScaleMass + Math.Log(StandardNormal.Cdf(Math.Sqrt(0.5))), mass.LogZ, 4 * mass.Error);
    }

    [Theory]
    [InlineData(0, 100)]
    [InlineData(2, 103)]
    public void The_priors_draws_follow_the_chain(int cuts, double start)
    {
        const int Steps = 400, Draws = 100;
        using var model = Load(Steps, cuts: cuts);
        var (draw, random) = (PriorOf(model).Draw!, new RandomStream(1));
        var points = Enumerable.Range(0, Draws).Select(_ => new double[model.Dimension]).ToList();
        points.ForEach(point => draw(random, point));

        double ScaleAt(double[] y) => 0.5 + (2.5 / (1 + Math.Exp(-y[0])));
        var squares = points.SelectMany(y => y[1..Steps].Zip(y[2..], (a, b) => Math.Pow((b - a) / ScaleAt(y), 2)));
        Assert.Equal(1, squares.Average(), 4 * Math.Sqrt(2.0 / (Draws * (Steps - 1))));
        Assert.Equal(start, points.Average(y => y[1]), 4 * Math.Sqrt((1.0 + (2 * cuts)) / Draws));
    }

    private static WrittenPrior PriorOf(Model model) =>
        model.Options.Written!.Prior(TestContext.Current.CancellationToken);

    private static Model Load(
        int steps, int groups = 0, int positives = 0, int sorted = 0, int cuts = 0, Action<string>? progress = null) =>
        StanModel.Load(
            Programs.ForTests("chains"),
            new()
            {
                DataJson = JsonSerializer.Serialize(new { steps, groups, positives, sorted, cuts }),
                Progress = progress,
            });
}
