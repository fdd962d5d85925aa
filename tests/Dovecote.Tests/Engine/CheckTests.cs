using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests;

public class CheckTests
{
    private const int Size = 6;

    /// <summary>Two modes, too narrow for a draw from the prior to meet.</summary>
    private static readonly Model Twins =
        Model.FromTransform(Size, null, x => LogSpace.Add(LogNormals(x, 0.3, 0.01), LogNormals(x, 0.7, 0.01)));

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 2)]
    public void A_mode_that_a_sound_fit_lacks_is_brought_in_by_the_check(bool isChecked, double mass)
    {
        var random = new RandomStream(1);
        double[] scores = [.. Enumerable.Range(0, 1000 * Size)
            .Select(_ => StandardNormal.Quantile(0.3 + (0.01 * random.NextNormal())))];
        var plan = Plan.Thorough(new(0.02, null), 10_000_000, 128, climbs: 0, Twins) with
        {
            Start = WeightedPoints.Equal(new(Size, scores)),
            Anneals = isChecked,
        };

        var run = RunContext.Execute(Twins, new ImportanceOptions(), new(ImportanceMethod.Instance), context =>
            new EngineRun<ImportanceResult>(
                context, Twins, plan, (engine, findings) => new(context, engine, findings)).Finish());

        AssertEvidence(Math.Log(mass), run.Evidence, 0.02);
        Assert.Equal(mass, run.Modes.Count);
    }
}
