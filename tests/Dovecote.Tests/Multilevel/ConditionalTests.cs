using Dovecote.Explorers;
using Dovecote.Multilevel;

namespace Dovecote.Tests.Multilevel;

public class ConditionalTests
{
    public static TheoryData<string, int, int, int> Corrections => new()
    {
        { "counts", 30, 1, 0 }, { "visits", 10, 0, 1 }, { "binary", 30, 2, 0 }, { "binary", 30, 0, 4 },
        { "horseshoe", 20, 1, 0 }, { "horseshoe_centred", 20, 1, 1 }, { "slopes", 10, 0, 0 },
    };

    [Theory]
    [InlineData("groups_centred")]
    [InlineData("groups")]
    [InlineData("walk")]
    [InlineData("horseshoe_centred")]
    [InlineData("visits")]
    [InlineData("slopes")]
    [InlineData("binary_slopes")]
    [InlineData("volatility")]
    public void A_problems_gradient_is_that_of_its_density(string family)
    {
        var walker = MultilevelProblems.Named(family, 5, 1).Walker(1);
        var (at, near) = (walker.Current, new Point(walker.Space.Dimension));
        at.Position.Select(_ => walker.Random.NextDouble() - 0.5).ToArray().CopyTo(at.Position, 0);
        _ = walker.Differentiate(at);

        foreach (var (i, slope) in at.Gradient.Index())
        {
            near.CopyFrom(at);
            near.Position[i] += 1e-7;
            _ = walker.Evaluate(near);
            Assert.Equal(slope, (near.LogDensity - at.LogDensity) / 1e-7, 1e-3);
        }
    }

    [Theory]
    [InlineData("groups", 300, 3)]
    [InlineData("groups_centred", 300, -8)]
    [InlineData("walk", 300, -6)]
    [InlineData("slopes", 10, 1)]
    [InlineData("spline", 8, -2)]
    [InlineData("crossed", 25, 1)]
    public void A_normal_conditional_is_exact_far_from_its_anchor_for_one_Hessian(string family, int size, double shift)
    {
        var (problem, structure, anchor, conditional) = Prepare(family, size, default);
        var (walker, hyper) = (problem.Walker(4), (double[])[problem.Truth[0] + shift, .. problem.Truth[1..]]);

        _ = conditional.Given(walker, hyper, anchor);
        Assert.Equal(structure.Latent.OfColour.Length + 2, walker.Tally.Evaluations);
        _ = conditional.Draw(walker, walker.Current);

        Assert.Equal(problem.LogMarginal!(hyper), conditional.LogMarginal, 1e-5);
        Assert.Equal(conditional.LogMarginal, walker.Current.LogDensity - conditional.LogProposal, 1e-5);
    }

    [Theory]
    [InlineData("groups_centred")]
    [InlineData("walk")]
    public void A_scale_below_the_resolution_of_doubles_has_no_marginal_and_no_weight(string family)
    {
        var (problem, _, anchor, conditional) = Prepare(family, 300, default);
        var (walker, hyper) = (problem.Walker(4), (double[])[-45, .. problem.Truth[1..]]);

        _ = conditional.Given(walker, hyper, anchor);
        _ = conditional.Draw(walker, walker.Current);

        Assert.Equal(double.NegativeInfinity, conditional.LogMarginal);
        Assert.Equal(double.NegativeInfinity, walker.Current.LogDensity - conditional.LogProposal);
    }

    [Theory]
    [MemberData(nameof(Corrections))]
    public void Weights_average_to_the_exact_integral(string family, int size, int fineness, int turns)
    {
        var (problem, _, anchor, conditional) = Prepare(family, size, new(fineness, turns));
        var (walker, hyper) = (problem.Walker(4), problem.Truth.Select(value => value + 0.1).ToArray());
        var exact = problem.LogMarginal!(hyper);

        _ = conditional.Given(walker, hyper, anchor);

        Driver.ExpectMean(1, [.. Enumerable.Range(0, 3000).Select(draw =>
        {
            _ = conditional.Draw(walker, walker.Current);
            return Math.Exp(walker.Current.LogDensity - conditional.LogProposal - exact);
        })], widestError: 0.01);
    }

    /// <summary>Points from one proposal, weighted to the truth, must show that the other integrates to one.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_path_retraced_from_given_points_has_a_normalised_density(int turns)
    {
        var (problem, structure, anchor, traced) = Prepare("binary", 10, new(2, 0));
        var (walker, annealed) = (problem.Walker(4), new Conditional(structure, new(0, turns)));
        _ = traced.Given(walker, problem.Truth, anchor);
        _ = annealed.Given(walker, problem.Truth, anchor);

        Driver.ExpectMean(1, [.. Enumerable.Range(0, 3000).Select(draw =>
        {
            _ = traced.Draw(walker, walker.Current);
            _ = annealed.Weigh(walker, walker.Current.Position);
            return Math.Exp(annealed.LogProposal - traced.LogProposal);
        })], widestError: 0.01);
    }

    [Theory]
    [InlineData("counts", 0)]
    [InlineData("counts", 1)]
    [InlineData("horseshoe", 2)]
    [InlineData("binary_slopes", 1)]
    public void A_given_point_has_the_density_that_it_was_drawn_with(string family, int fineness)
    {
        var (problem, _, anchor, conditional) = Prepare(family, 20, new(fineness, 0));
        var walker = problem.Walker(4);
        _ = conditional.Given(walker, problem.Truth, anchor);

        for (var draw = 0; draw < 20; draw++)
        {
            _ = conditional.Draw(walker, walker.Current);
            var drawn = conditional.LogProposal;
            _ = conditional.Weigh(walker, walker.Current.Position);
            Assert.Equal(drawn, conditional.LogProposal, 1e-9);
        }
    }

    [Theory]
    [MemberData(nameof(Corrections))]
    public void Neither_wild_hyperparameters_beforehand_nor_batching_change_a_bit(
        string family, int size, int fineness, int turns)
    {
        var (problem, structure, anchor, used) = Prepare(family, size, new(fineness, turns));
        var walker = problem.Walker(4);
        foreach (var wild in new[] { -800, -40, 12, 40, 800 })
        {
            _ = used.Given(walker, Space.Filled(problem.Truth.Length, wild), anchor);
            _ = used.Draw(walker, walker.Current);
            Assert.True(used.LogMarginal < 0 && double.IsFinite(used.LogProposal), $"At {wild}: {used.LogMarginal}");
        }

        var (queue, fresh) = (new BatchQueue(), new Conditional(structure, new(fineness, turns)));
        var (scalar, batched) = (problem.Walker(5), problem.Walker(5, queue));
        _ = DrawOne(used, scalar, problem.Truth, anchor);
        _ = DrawOne(fresh, batched, problem.Truth, anchor);
        queue.Drain();

        Assert.Equal(scalar.Current.Position, batched.Current.Position);
        Assert.Equal((used.LogMarginal, used.LogProposal), (fresh.LogMarginal, fresh.LogProposal));
    }

    [Theory]
    [InlineData("groups", 100, false, false)]
    [InlineData("counts", 500, true, false)]
    [InlineData("horseshoe", 100, true, false)]
    [InlineData("horseshoe_centred", 100, true, false)]
    [InlineData("volatility", 500, false, true)]
    [InlineData("binary_crossed", 100, false, true)]
    public void The_pilot_pays_for_what_is_needed(string family, int size, bool traces, bool anneals)
    {
        var problem = MultilevelProblems.Named(family, size, 1);

        var best = Driver.Pilot(problem, Driver.Find(problem));

        Assert.Equal((traces, anneals), (best.Correction.Fineness > 0, best.Correction.Turns > 0));
        Assert.InRange(best.Variance, -1e-9, 0.5);
    }

    [Fact]
    public void A_wrong_structure_still_gives_the_exact_integral()
    {
        var problem = MultilevelProblems.Named("walk", 6, 1);
        var unaware = new Structure([0, 1], LatentSet.From([2, 3, 4, 5, 6, 7], _ => []), [0, 1, 2, 3, 4, 5], false);
        var (walker, conditional, hyper) = (problem.Walker(4), new Conditional(unaware), new[] { 1.0, 0 });
        var exact = problem.LogMarginal!(hyper);

        _ = conditional.Given(walker, hyper, Anchor.At(new double[8]));

        Driver.ExpectMean(1, [.. Enumerable.Range(0, 20_000).Select(draw =>
        {
            _ = conditional.Draw(walker, walker.Current);
            return Math.Exp(walker.Current.LogDensity - conditional.LogProposal - exact);
        })], widestError: 0.01);
    }

    private static async Move DrawOne(Conditional conditional, Walker walker, double[] hyper, Anchor anchor)
    {
        await conditional.Given(walker, hyper, anchor);
        await conditional.Draw(walker, walker.Current);
    }

    private static (MultilevelProblem, Structure, Anchor, Conditional) Prepare(
        string family, int size, Correction correction)
    {
        var problem = MultilevelProblems.Named(family, size, 1);
        var structure = Driver.Find(problem);
        return (problem, structure, Driver.Pilot(problem, structure).Anchor, new(structure, correction));
    }
}
