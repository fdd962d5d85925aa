using Dovecote.Distributions;
using Dovecote.Tests.Methods;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests;

/// <summary>The evidence does not depend on how a model is written.</summary>
public class SymmetryTests
{
    private static readonly double[] Units = [1e-6, 1, 1e5];

    public static TheoryData<string> Methods => ["run", "importance", "smc"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_constant_in_the_log_likelihood_is_added_to_log_Z(string method) =>
        Assert.All(
            (double[])[-1e6, -700, 0, 900],
            shift => AssertSame(method, Model.From(Priors([1, 1, 1]), x => shift + Shape(x)), shift));

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_order_of_the_parameters_does_not_matter(string method) =>
        Assert.All((int[][])[[2, 0, 1], [1, 0, 2]], order => AssertSame(method, Model.From(
            order.Select(i => Priors([1, 1, 1])[i]),
            x => Shape([x[Array.IndexOf(order, 0)], x[Array.IndexOf(order, 1)], x[Array.IndexOf(order, 2)]]))));

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_units_of_the_parameters_do_not_matter(string method)
    {
        static double Scaled(ReadOnlySpan<double> x) => Shape([x[0] / Units[0], x[1] / Units[1], x[2] / Units[2]]);
        var priors = Priors(Units);

        AssertSame(method, Model.From(priors, Scaled));
        AssertSame(method, Model.FromPrior(
            3,
            LogFunction.From(x => priors[0].LogDensity(x[0]) + priors[1].LogDensity(x[1]) + priors[2].LogDensity(x[2])),
            (random, x) => priors.Select(prior => prior.Quantile(random.NextOpen())).ToArray().CopyTo(x),
            LogFunction.From(Scaled)));
    }

    private static Distribution[] Priors(double[] units) =>
        [new Normal(0, 2 * units[0]), new Uniform(-20 * units[1], 20 * units[1]), new Normal(units[2], units[2])];

    /// <summary>A curved ridge, twice over.</summary>
    private static double Shape(ReadOnlySpan<double> x) =>
        LogNormal(x[0], 0.5, 0.6) + LogNormal(x[1], x[0] * x[0], 0.3)
        + LogSpace.Add(LogNormal(x[2], 0, 0.1), LogNormal(x[2], 1.5, 0.2));

    private static void AssertSame(string method, Model model, double shift = 0)
    {
        var exact = LogNormal(0.5, 0, double.Hypot(2, 0.6)) - Math.Log(40)
            + LogSpace.Add(LogNormal(0, 1, double.Hypot(1, 0.1)), LogNormal(1.5, 1, double.Hypot(1, 0.2)));

        var run = new Request(Error: 0.03, Search: 64).Run(method, model);

        AssertEvidence(exact + shift, run.Evidence, 0.03);
        Assert.Empty(run.Warnings);
    }
}
