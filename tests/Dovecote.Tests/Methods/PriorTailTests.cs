using Dovecote.Distributions;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Methods;

/// <summary>Posteriors far into a prior's upper tail, where the unit cube ends at eight standard deviations.</summary>
public class PriorTailTests
{
    private static readonly double[] Readings = [4903.1, 4901.7, 4902.2, 4900.9, 4903.6, 4902.5, 4901.1, 4902.9];

    public static TheoryData<string> Methods => ["run", "importance", "smc", "nested", "pt"];

    public static MatrixTheoryData<string, double, int?> Data =>
        new(["run", "importance", "smc"], [7.5, 10, -10, 25], [null, 0]);

    [Theory]
    [MemberData(nameof(Data))]
    [InlineData("nested", 7.5, null)]
    [InlineData("nested", 10, null)]
    [InlineData("pt", 10, null)]
    public void A_named_prior_is_followed_into_either_tail(string method, double datum, int? search)
    {
        var run = new Request(Search: search)
            .Run(method, Model.From([new Normal(0, 1)], x => LogNormal(x[0], datum, 0.1)));

        AssertEvidence(LogNormal(datum, 0, double.Hypot(1, 0.1)), run.Evidence, 0.05);
        AssertMean(datum / 1.01, run.Parameters["x.1"]);

        // The dead points stay in the cube, and nested sampling says so.
        Assert.True(run.Warnings is [] || method == "nested", string.Concat(run.Warnings));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Under_vague_named_priors_a_far_peak_outweighs_the_one_within_reach(string method)
    {
        const double Step = 0.01;
        var (mean, count) = (Readings.Average(), Readings.Length);

        // The mean is integrated in closed form, and the log of the precision by the trapezium rule.
        double Term(double tau) => new Gamma(0.001, 0.001).LogDensity(tau) + Math.Log(Step * tau)
            + Measured([mean, tau]) + (Math.Log(Math.Tau / count / tau) / 2)
            + LogNormal(mean, 0, Math.Sqrt((500 * 500) + (1 / (count * tau))));
        var exact = LogSpace.Sum([.. Enumerable.Range(-4000, 4500).Select(n => Term(Math.Exp(n * Step)))]);

        var run = new Request().Run(method, Model.From([new Normal(0, 500), new Gamma(0.001, 0.001)], Measured));

        AssertEvidence(exact, run.Evidence, 0.05);

        // The lesser peak has its few millionths of the mass, and one draw there would move the mean by more than this.
        Assert.Equal(mean, run.Parameters["x.1"].Quantiles[0.5], 0.1);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_transform_that_cannot_reach_the_posterior_gets_a_warning_and_no_number(string method) =>
        AssertWithheld(new Request().Run(method, Model.FromTransform(
            1, (u, x) => x[0] = StandardNormal.Quantile(u[0]), x => LogNormal(x[0], 10, 0.1))));

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_lesser_peak_within_a_transforms_reach_does_not_hide_that(string method)
    {
        var precision = new Gamma(0.001, 0.001);

        AssertWithheld(new Request().Run(method, Model.FromTransform(
            2, (u, x) => (x[0], x[1]) = (500 * StandardNormal.Quantile(u[0]), precision.Quantile(u[1])), Measured)));
    }

    /// <summary>Normal readings, by their mean and precision.</summary>
    private static double Measured(ReadOnlySpan<double> x) =>
        x[1] > 0 ? LogNormals(Readings, x[0], 1 / Math.Sqrt(x[1])) : double.NegativeInfinity;

    private static void AssertWithheld(RunResult run)
    {
        Assert.Null(run.Evidence);
        Assert.Null(run.MarginalLikelihood);
        Assert.Contains(run.Warnings, warning => warning.Contains("withheld") && warning.Contains("x.1"));
    }
}
