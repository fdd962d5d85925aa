using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Tempering;

public class VariationalTests
{
    /// <summary>
    /// A straight line through 10,000 simulated points with unknown noise, by its sufficient statistics.
    /// </summary>
    private static Model Regression()
    {
        var random = new RandomStream(11);
        var data = Enumerable.Range(0, 10_000).Select(_ => 1 + random.NextNormal())
            .Select(x => (X: x, Y: 1 + (2 * x) + random.NextNormal())).ToList();
        double n = data.Count, sx = data.Sum(p => p.X), sy = data.Sum(p => p.Y);
        double xx = data.Sum(p => p.X * p.X), xy = data.Sum(p => p.X * p.Y), yy = data.Sum(p => p.Y * p.Y);
        return WithNormalPrior(3, 5, p =>
        {
            var squares =
                yy + (n * p[0] * p[0]) + (xx * p[1] * p[1]) + (2 * ((p[0] * p[1] * sx) - (p[0] * sy) - (p[1] * xy)));
            return (-n * p[2]) - (squares / (2 * Math.Exp(2 * p[2])));
        });
    }

    [Theory]
    [InlineData(VariationalFamily.Gaussian, false)]
    [InlineData(VariationalFamily.Diagonal, true)]
    [InlineData(VariationalFamily.Full, false)]
    public void A_Gaussian_target_leaves_the_variational_leg_almost_no_barrier(VariationalFamily family, bool alone)
    {
        var run = ParallelTempering.Run(
            ScaledNormal(3), new() { Variational = family, VariationalOnly = alone, Rounds = 12, Refine = false });

        Assert.Equal(alone ? 1 : 2, run.Rounds[^1].Legs.Count);
        Assert.InRange(run.Rounds[^1].Legs.Single(leg => leg.IsVariational).Barrier, 0, 0.1);
        AssertEvidence(-1.5 * Math.Log(10), run.Evidence, 0.005);
    }

    [Fact]
    public void A_large_regression_restarts_at_least_five_times_as_often()
    {
        var plain = ParallelTempering.Run(Regression());
        var variational = ParallelTempering.Run(Regression(), new() { Variational = VariationalFamily.Gaussian });

        TestContext.Current.TestOutputHelper!.WriteLine($"{variational.Restarts} restarts against {plain.Restarts}");
        Assert.Equal(plain.SwapAcceptance.Count, variational.SwapAcceptance.Count);
        Assert.InRange(variational.Restarts, Math.Max(300, 5 * plain.Restarts), 1024);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1000, 0.001)]
    [InlineData(-3e6, 1e4)]
    public void A_bare_density_has_an_absolute_evidence_wherever_it_sits(double mean, double sd)
    {
        var run =
            ParallelTempering.Run(Model.FromDensity(3, x => 4 + LogNormals(x, mean, sd)), new() { Refine = false });

        AssertEvidence(4, run.Evidence, 0.02);
        AssertMean(mean, run.Parameters["x.2"]);
        Assert.Empty(run.Warnings);
    }

    [Theory]
    [InlineData(VariationalFamily.Gaussian)]
    [InlineData(VariationalFamily.Mixture)]
    public void A_bare_density_with_two_modes_keeps_their_weights(VariationalFamily family)
    {
        var model = Model.FromDensity(
            2,
            x => LogSpace.Add(Math.Log(0.2) + LogNormals(x, -5, 0.3), Math.Log(0.8) + LogNormals(x, 5, 0.3)),
            new() { Derived = (x, derived) => derived[0] = x[0] > 0 ? 1 : 0, DerivedNames = ["right"] });

        var run = ParallelTempering.Run(model, new() { Variational = family, Rounds = 11, Refine = false });

        AssertEvidence(0, run.Evidence, 0.1);
        AssertMean(0.8, run.Parameters["right"]);
        Assert.InRange(run.Rounds[^1].Legs[1].Barrier, 0, family == VariationalFamily.Mixture ? 0.4 : 3);
    }

    [Fact]
    public void When_the_fit_covers_one_mode_the_prior_leg_stays_and_its_few_restarts_are_a_warning()
    {
        var model = WithNormalPrior(6, 10, x => LogSpace.Add(LogNormals(x, -5, 1e-3), LogNormals(x, 5, 1e-3)));

        var run = ParallelTempering.Run(model, new() { Variational = VariationalFamily.Gaussian, Search = 0 });

        Assert.False(run.Rounds[^1].Legs[0].IsVariational);
        Assert.Contains(
            run.Warnings, warning => warning.Contains("restarts reached the target from the fixed reference"));
    }

    [Fact]
    public void An_improper_density_is_a_failure_and_not_a_number()
    {
        var flatInOneDirection = Model.FromDensity(2, x => -x[0] * x[0]);

        Assert.Contains(
            "improper", Assert.Throws<ModelFailureException>(() => ParallelTempering.Run(flatInOneDirection)).Message);
    }
}
