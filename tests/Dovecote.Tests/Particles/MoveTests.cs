using Dovecote.Explorers;
using Dovecote.Tests.Explorers;

namespace Dovecote.Tests.Particles;

/// <summary>Each move leaves its target invariant, though its guide is wrong in place, width and weight.</summary>
public class MoveTests
{
    private const int Size = 3, Chains = 4000;
    private const double PriorSd = 2;

    /// <summary>The first two coordinates are taken for like parts, which they are only roughly.</summary>
    private static readonly Parts Alike = new([[[0], [1]], [[2]]]);

    private static readonly ProposalMixture Posterior = ProposalMixture.Of(
        [0.3, 0.7],
        [
            new([-1, 1.5, 0], [0.6, 0.8, 1], [1, 0, 0, 0.5, 0.9, 0, 0.4, 0, 0.8], double.PositiveInfinity),
            new([1.2, -1, 1], [0.7, 0.5, 0.8], null, double.PositiveInfinity),
        ]);

    private static readonly Model Model = Densities.WithNormalPrior(Size, PriorSd, Posterior.Differentiate);

    private static readonly ProposalMixture Broad = ProposalMixture.Of([1], [new([0, 0, 0], [2, 2, 2], null, 5)]);

    private static readonly Guide Rough = new(
        ProposalMixture.Of(
            [0.6, 0.4], [new([-1.3, 1, 0], [1, 1, 1], null, 5), new([1, -1, 0.5], [0.5, 0.7, 1], null, 5)]),
        Alike,
        [
            ProposalMixture.Of([0.7, 0.3], [new([-1], [0.5], null, 5), new([1], [1], null, 5)]),
            ProposalMixture.Of([1], [new([1], [0.6], null, 5)]),
        ]);

    [Theory]
    [InlineData("whole")]
    [InlineData("whole, by parts")]
    [InlineData("part")]
    [InlineData("exchange")]
    public void A_jump_leaves_the_posterior_unchanged(string kind)
    {
        // With no fit to the parts, exchanges are all that is left.
        var guide = kind == "exchange"
            ? Rough with { Kinds = [] }
            : Rough with { IsRugged = kind == "whole, by parts" };

        new InvarianceHarness(Model, random => Draw(Posterior, random))
            .AssertInvariant(new Jumping(new(guide, Broad), kind.StartsWith("whole", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("slice", false, 0.4)]
    [InlineData("slice", true, 0.4)]
    [InlineData("rwm", true, 1)]
    [InlineData("mala", true, 0.4)]
    [InlineData("nuts", false, 0.4)]
    public void A_chain_of_steps_and_jumps_leaves_its_level_unchanged(string explorer, bool isFromFit, double beta) =>
        RunContext.Execute(Model, new NestedOptions(), new(NestedMethod.Instance), context =>
        {
            var integrand =
                new Integrand(context, Model, new(1)) { Width = 1, Limit = int.MaxValue, SurvivesFailures = false };
            var mover = new ModelMover(integrand, Explorer.FromName(explorer), Broad, Alike, isFromFit ? Rough : null);
            Sample Exact(int count) => integrand.Evaluate(
                count, (_, probe) => probe.At(DrawBetween(mover.Reference ?? Model.Prior, beta, probe.Random)));
            mover.Tune(Exact(500), beta);
            var (before, independent) = (Exact(Chains), Exact(Chains));

            var after = mover.Advance(before, Chains, new(beta, beta, 1, 0))!.Value.Ends;

            int[] columns = [Sample.LogPrior, Sample.LogLikelihood, .. Enumerable.Range(Sample.Head, Size)];
            double[] pValues = [.. columns
                .SelectMany(column => new[]
                {
                    InvarianceTest.TwoSample(independent.Column(column), after.Column(column)),
                    InvarianceTest.Paired(before.Column(column), after.Column(column)),
                })];
            Assert.InRange(pValues.Min(), InvarianceHarness.Significance / pValues.Length, 1);
            Assert.InRange(
                Enumerable.Range(0, Chains).Count(n => !after.Place(n).SequenceEqual(before.Place(n))),
                Chains / 2,
                Chains);
            return new NestedResult();
        });

    private static double[] Draw(Reference source, RandomStream random)
    {
        var place = new double[Size];
        source.Draw(random, place);
        return place;
    }

    /// <summary>By rejection from the mean of the two densities, which bounds their geometric mean.</summary>
    private static double[] DrawBetween(Reference reference, double beta, RandomStream random)
    {
        while (true)
        {
            var place = Draw(random.NextDouble() < beta ? Posterior : reference, random);
            var ratio = Math.Exp(Posterior.Evaluate(place) - reference.Evaluate(place));
            if (random.NextDouble() * (1 - beta + (beta * ratio)) < Math.Pow(ratio, beta))
            {
                return place;
            }
        }
    }

    private sealed record Jumping(Jumps Jumps, bool IsWhole) : Explorer
    {
        public override Kernel CreateKernel(Space space) => new Jump(Jumps, IsWhole);

        private sealed class Jump(Jumps jumps, bool isWhole) : Kernel
        {
            /// <summary>Jumps of the whole are drawn several at a time.</summary>
            public override async Move Advance(Walker walker, ArraySegment<double> tuning)
            {
                const int Count = 3;
                var jump = isWhole ? jumps.OfWhole(walker, new(Size), Count) : () => jumps.OfPart(walker, new(Size));
                for (var n = 0; n < Count; n++)
                {
                    await jump();
                }
            }
        }
    }
}
