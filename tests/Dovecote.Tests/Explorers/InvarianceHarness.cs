using Dovecote.Explorers;

namespace Dovecote.Tests.Explorers;

/// <summary>
/// Draws exactly from a level of a model, applies a tuned kernel, and tests that the distribution is unchanged.
/// </summary>
/// <param name="Model">The model, in the coordinates that the kernel moves in.</param>
/// <param name="Draw">An exact draw from the level.</param>
internal sealed record InvarianceHarness(Model Model, Func<RandomStream, double[]> Draw)
{
    /// <summary>The chance that a correct kernel fails.</summary>
    public const double Significance = 1e-4;

    private const int Draws = 4000;
    private const int Steps = 3;

    public Level Level { get; init; } = Level.Tempered(1);

    public void AssertInvariant(Explorer explorer)
    {
        var (pValue, movedShare) = Test(explorer);
        Assert.InRange(pValue, Significance, 1);
        Assert.InRange(movedShare, 0.25, 1);
    }

    /// <summary>
    /// The p-value over all the tests made, and the share of states that moved, since standing still is invariant.
    /// </summary>
    public (double PValue, double MovedShare) Test(Explorer explorer)
    {
        var random = new RandomStream(1);
        var walker = new ModelWalker(Model, random.Split(), NaNPolicy.Fail, queue: null) { Level = Level };
        var kernel = explorer.CreateKernel(Model.Space);
        var tuning = new double[kernel.TuningLength];
        Place();
        kernel.Reset(tuning);
        _ = kernel.Calibrate(walker, tuning);
        kernel.Learn(new(Model.Dimension, [.. Enumerable.Range(0, 200).SelectMany(_ => Draw(random))]), tuning);
        _ = kernel.Calibrate(walker, tuning);

        double[] tuned = [.. tuning];
        List<double[]> before = [], after = [], independent = [];
        for (var n = 0; n < Draws; n++)
        {
            independent.Add(Place());
            before.Add(Place());
            for (var step = 0; step < Steps; step++)
            {
                _ = kernel.Advance(walker, tuning);
            }

            after.Add(Features(walker.Current));
        }

        Assert.Equal(tuned, tuning);
        double[] pValues =
        [
            .. Enumerable.Range(0, before[0].Length).SelectMany(i => new[]
            {
                InvarianceTest.TwoSample(independent.Select(row => row[i]), after.Select(row => row[i])),
                InvarianceTest.Paired([.. before.Select(row => row[i])], [.. after.Select(row => row[i])]),
            }),
        ];
        return (Math.Min(1, pValues.Min() * pValues.Length),
            before.Zip(after).Average(pair => pair.First.SequenceEqual(pair.Second) ? 0 : 1));

        double[] Place()
        {
            Draw(random).CopyTo(walker.Current.Position, 0);
            _ = walker.Evaluate(walker.Current);
            Assert.True(double.IsFinite(walker.Current.LogDensity));
            return Features(walker.Current);
        }
    }

    /// <summary>The coordinates, and the log density and a product, which see their dependence.</summary>
    private static double[] Features(Point point) =>
        [.. point.Position, point.LogDensity, point.Position[0] * point.Position[^1]];
}
