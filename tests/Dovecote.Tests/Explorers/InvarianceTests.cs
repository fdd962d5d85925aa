using Dovecote.Distributions;
using Dovecote.Explorers;

namespace Dovecote.Tests.Explorers;

public class InvarianceTests
{
    /// <summary>Correlated, skewed and of varying scale, so that no symmetry can hide a fault.</summary>
    private static readonly InvarianceHarness Skewed = new(
        Densities.Bare(3, (x, gradient) =>
        {
            double precision = Math.Exp(-x[0]), residual = x[1] - (1.5 * x[0]), gap = x[2] - x[1];
            gradient[0] = -x[0] - 0.5 + (precision * residual * (1.5 + (0.5 * residual)));
            gradient[1] = (-precision * residual) - 1 + Math.Exp(gap);
            gradient[2] = 1 - Math.Exp(gap);
            return (-0.5 * ((x[0] * x[0]) + x[0] + (precision * residual * residual))) + gap - Math.Exp(gap);
        }),
        random =>
        {
            var first = random.NextNormal();
            var second = (1.5 * first) + (Math.Exp(first / 2) * random.NextNormal());
            return [first, second, second + Math.Log(random.NextExponential())];
        });

    /// <summary>
    /// A gamma, a beta on (2, 5), a Dirichlet's first two weights, two ordered normals and a wide normal.
    /// </summary>
    private static readonly InvarianceHarness Constrained = new(
        Densities.Bare(7, (x, gradient) =>
        {
            var rest = 1 - x[2] - x[3];
            ReadOnlySpan<double> slopes =
                [(2 / x[0]) - 1, (1 / (x[1] - 2)) - (2 / (5 - x[1])), (1 / x[2]) - (3 / rest), (2 / x[3]) - (3 / rest),
                    -x[4], -x[5], (7 - x[6]) / 100];
            slopes.CopyTo(gradient);
            return x[0] > 0 && x[1] is > 2 and < 5 && x[2] > 0 && x[3] > 0 && rest > 0 && x[4] < x[5]
                ? Math.Log(x[0] * x[0] * (x[1] - 2) * Math.Pow(5 - x[1], 2) * x[2] * x[3] * x[3] * Math.Pow(rest, 3))
                  - x[0] - (0.5 * ((x[4] * x[4]) + (x[5] * x[5]) + (Math.Pow(x[6] - 7, 2) / 100)))
                : double.NegativeInfinity;
        }),
        random =>
        {
            double[] g = [.. new double[] { 3, 2, 3, 2, 3, 4 }.Select(random.NextGamma)];
            double a = random.NextNormal(), b = random.NextNormal(), total = g[3] + g[4] + g[5];
            return [g[0], 2 + (3 * g[1] / (g[1] + g[2])), g[3] / total, g[4] / total, Math.Min(a, b), Math.Max(a, b),
                7 + (10 * random.NextNormal())];
        });

    /// <summary>An angle with its mode on the seam, and a normal that follows its sine.</summary>
    private static readonly InvarianceHarness Periodic = new(
        Densities.Bare(
            2,
            (x, gradient) =>
            {
                gradient[1] = (3 * Math.Sin(x[0])) - x[1];
                gradient[0] = (-2 * Math.Sin(x[0])) - (3 * Math.Cos(x[0]) * gradient[1]);
                return (2 * Math.Cos(x[0])) - (0.5 * gradient[1] * gradient[1]);
            },
            new() { Periodic = [new(0)] }),
        random =>
        {
            var angle = Reject(random, () => [Math.Tau * random.NextOpen()], x => 2 * (Math.Cos(x[0]) - 1))[0];
            return [angle, (3 * Math.Sin(angle)) + random.NextNormal()];
        });

    private static readonly Bijector[] Bijectors =
    [
        Bijector.Log(0), Bijector.Logit(1, lower: 2, upper: 5), Bijector.Simplex(2, 2), Bijector.Ordered(4, 2),
        Bijector.Affine(6, shift: 7, scale: -10),
    ];

    public static TheoryData<string> Names => [.. Explorer.Names];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_kernel_preserves_a_skewed_density(string name) => Skewed.AssertInvariant(Explorer.FromName(name));

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_kernel_preserves_a_density_with_hard_edges(string name) =>
        Constrained.AssertInvariant(Explorer.FromName(name));

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_kernel_preserves_a_periodic_density(string name) =>
        Periodic.AssertInvariant(Explorer.FromName(name));

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_kernel_preserves_a_density_through_a_change_of_variables(string name) =>
        Constrained.AssertInvariant(new ChangeOfVariables(Explorer.FromName(name), Bijectors));

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_kernel_preserves_a_tempered_posterior_reached_through_its_priors(string name)
    {
        var explorer = Explorer.FromName(name);
        var likelihood = Densities.Function(Densities.Chained(0.8));
        var model = Model.From(
            [Distribution.Parse("exponential(0.5)"), Distribution.Parse("uniform(-3, 2)")], likelihood);
        model = explorer.NeedsGradient ? model.Unbounded() : model;
        var harness = new InvarianceHarness(model, random => Reject(
            random,
            () => FromPrior(model, random),
            z => 0.4 * likelihood.Evaluate(model.Parameters(z, new double[2]))));
        (harness with { Level = Level.Tempered(0.4) }).AssertInvariant(explorer);
    }

    [Theory]
    [InlineData("slice")]
    [InlineData("rwm")]
    public void Kernels_without_gradients_preserve_an_integer_parameter(string name)
    {
        var model = Model.FromDensity(
            2, x => x[0] is >= 0 and <= 6 ? (-0.4 * x[0]) - (0.5 * Math.Pow(x[1] - x[0], 2)) : double.NegativeInfinity,
                new() { Integers = [0] });
        new InvarianceHarness(model, random =>
        {
            var count = Reject(random, () => [random.NextInt(7)], k => -0.4 * k[0])[0];
            return [count + random.NextOpen() - 0.5, count + random.NextNormal()];
        }).AssertInvariant(Explorer.FromName(name));
    }

    [Fact]
    public void Slice_sampling_preserves_the_prior_above_a_threshold()
    {
        static double Ring(ReadOnlySpan<double> u) => -Math.Abs(double.Hypot(u[0] - 0.2, 2 * (u[1] - u[0])) - 0.4);
        var model = Model.FromTransform(2, null, Ring);
        var harness = new InvarianceHarness(
            model, random =>
                Reject(random, () => FromPrior(model, random), u => Ring(u) > -0.1 ? 0 : double.NegativeInfinity));
        (harness with { Level = Level.Above(-0.1) }).AssertInvariant(new SliceSampler());
    }

    [Theory]
    [InlineData(Preconditioning.None)]
    [InlineData(Preconditioning.Diagonal)]
    [InlineData(Preconditioning.Dense)]
    public void Every_preconditioner_keeps_kernels_invariant(Preconditioning preconditioning)
    {
        Skewed.AssertInvariant(new RandomWalk { Preconditioning = preconditioning });
        Skewed.AssertInvariant(new Nuts { Preconditioning = preconditioning });
    }

    [Fact]
    public void Long_fixed_steps_and_short_trajectories_are_invariant_too()
    {
        Skewed.AssertInvariant(new Nuts { StepSize = 0.9, MaxDepth = 2, Preconditioning = Preconditioning.None });
        Skewed.AssertInvariant(new Hmc { StepSize = 0.6, Leapfrogs = 4, Preconditioning = Preconditioning.None });
        Skewed.AssertInvariant(new AutoMala { StepSize = 0.01, Repeats = 2, Preconditioning = Preconditioning.None });
    }

    [Fact]
    public void An_asymmetric_proposal_is_invariant_with_its_correction() =>
        Skewed.AssertInvariant(Drifting(corrected: true));

    [Fact]
    public void A_composition_is_invariant() =>
        Skewed.AssertInvariant(new Composition(new Mala(), Drifting(corrected: true), new SliceSampler(), new Nuts()));

    [Fact]
    public void A_random_mixture_is_invariant() =>
        Skewed.AssertInvariant(
            new RandomMixture((1, new Hmc()), (2, new RandomWalk()), (0.5, new Composition(new AutoMala()))));

    [Fact]
    public void A_proposal_without_its_correction_fails() =>
        Assert.InRange(Skewed.Test(Drifting(corrected: false)).PValue, 0, InvarianceHarness.Significance);

    [Fact]
    public void A_kernel_that_accepts_a_little_too_often_fails() =>
        Assert.InRange(Skewed.Test(new Lenient()).PValue, 0, InvarianceHarness.Significance);

    [Fact]
    public void A_change_of_variables_without_its_Jacobian_fails() =>
        Assert.InRange(
            Constrained.Test(new ChangeOfVariables(new SliceSampler(), new ForgetfulLog())).PValue, 0,
                InvarianceHarness.Significance);

    [Fact]
    public void The_tests_are_not_fooled_by_ties_or_importance_weights()
    {
        var random = new RandomStream(1);
        double[] Dice(int sides) => [.. Enumerable.Range(0, 2000).Select(_ => (double)random.NextInt(sides))];
        double[] before = Dice(4), loaded = [.. Dice(10).Select(k => k < 1 ? 0.0 : k < 3 ? 1 : k < 6 ? 2 : 3)];
        Assert.InRange(InvarianceTest.TwoSample(before, Dice(4)), InvarianceHarness.Significance, 1);
        Assert.InRange(
            InvarianceTest.Paired(before, loaded, [.. before.Select(k => k + 1)]), InvarianceHarness.Significance, 1);
        Assert.InRange(InvarianceTest.TwoSample(before, loaded), 0, InvarianceHarness.Significance);
        Assert.InRange(InvarianceTest.Paired(before, loaded), 0, InvarianceHarness.Significance);
    }

    private static MetropolisHastings Drifting(bool corrected) => new((current, random, proposed) =>
    {
        var i = random.NextInt(current.Length);
        var jump = 0.3 + random.NextNormal();
        proposed[i] += jump;
        return corrected ? -2 * 0.3 * jump : 0;
    });

    private static double[] FromPrior(Model model, RandomStream random)
    {
        var z = new double[model.Dimension];
        model.Prior.Draw(random, z);
        return z;
    }

    private static double[] Reject(RandomStream random, Func<double[]> propose, Func<double[], double> logChance) =>
        Enumerable.Range(0, 100_000).Select(_ => propose()).First(x => -random.NextExponential() < logChance(x));

    /// <summary>A random walk that takes three quarters of its log ratio.</summary>
    private sealed record Lenient : AdaptiveExplorer
    {
        protected override StepKernel CreateStepKernel(Space space) => new LenientKernel(new(space.Dimension));

        private sealed class LenientKernel(Point proposal) : StepKernel(0.4)
        {
            public override async Move Advance(Walker walker, double stepSize, Preconditioner preconditioner)
            {
                double[] direction = [.. proposal.Position.Select(_ => walker.Random.NextNormal())];
                preconditioner.Displace(walker.Current.Position, stepSize, direction, proposal.Position);
                await walker.Evaluate(proposal);
                MetropolisHastings.Accept(walker, proposal, 0.75 * (proposal.LogDensity - walker.Current.LogDensity));
            }
        }
    }

    private sealed class ForgetfulLog() : Bijector(0, 1)
    {
        public override double Forward(ReadOnlySpan<double> y, Span<double> x) => 0 * Log(0).Forward(y, x);

        public override void Inverse(ReadOnlySpan<double> x, Span<double> y) => Log(0).Inverse(x, y);

        public override void PullBack(ReadOnlySpan<double> y, ReadOnlySpan<double> x, Span<double> gradient) =>
            gradient[0] *= x[0];
    }
}
