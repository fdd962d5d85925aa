using Dovecote.Explorers;

namespace Dovecote.Tests.Explorers;

public class SpeedBlockTests
{
    private static readonly double[] Costs = [1, 1, 100, 1, 1, 1, 1, 100, 1, 1];

    [Fact]
    public void Nested_sampling_finds_the_same_evidence_for_a_third_of_the_cost()
    {
        Chain plain = new(), blocked = new();
        var options = new NestedOptions { LivePoints = 200, Search = 0, Refine = false };

        var before = NestedSampling.Run(plain.Model(null), options);
        var after = NestedSampling.Run(blocked.Model(Costs), options);

        Assert.InRange(after.Evidence!.Value.Tension(new(0, 0)), 0, 3);
        Assert.InRange(after.Evidence.Value.Error / before.Evidence!.Value.Error, 0.8, 1.2);
        Assert.Empty(after.Warnings);
        Assert.InRange(plain.Cost / blocked.Cost, 3, 10);
        AssertMoments(after);
    }

    [Fact]
    public void Tempering_and_chains_keep_their_target_and_seldom_change_a_slow_parameter()
    {
        Chain plain = new(), blocked = new();
        var options = new TemperingOptions { Rounds = 10, Search = 0, Refine = false };

        ParallelTempering.Run(plain.Model(null), options);
        var run = ParallelTempering.Run(blocked.Model(Costs), options);

        Assert.InRange(run.Evidence!.Value.Tension(new(0, 0)), 0, 3);
        Assert.InRange(blocked.Cost / plain.Cost, 0, 0.7);
        AssertMoments(run);
        AssertMoments(Mcmc.Run(new Chain().Model(Costs), new() { Explorer = new SliceSampler() }));
    }

    [Theory]
    [InlineData(8, 8)]
    [InlineData(40, 8)]
    public void Threads_and_ranks_change_nothing_with_or_without_enough_points_for_a_factor(int live, int batch)
    {
        var model = Model.FromTransform(Costs.Length, null, Chain.Value, new() { ParameterCosts = Costs });
        var options = new NestedOptions { LivePoints = live, BatchSize = batch, Search = 0, Refine = false };

        var alone = NestedSampling.Run(model, options).Digest;

        Assert.Equal(alone, ManyThreads.Run(3, options, o => NestedSampling.Run(model, o)).Digest);
        Assert.Equal(alone, ThreadRanks.Run(2, ranks =>
            NestedSampling.Run(model, options with { Communicator = ranks }))[0].Digest);
    }

    [Fact]
    public void Equal_costs_change_nothing()
    {
        var options = new NestedOptions { LivePoints = 30, Search = 0, Refine = false };

        Assert.Equal(
            NestedSampling.Run(new Chain().Model(null), options).Digest,
            NestedSampling.Run(new Chain().Model([.. Costs.Select(_ => 7.0)]), options).Digest);
    }

    [Theory]
    [InlineData("2 parameters but 1 costs", 1.0)]
    [InlineData("position 1 is 0", 1.0, 0.0)]
    [InlineData("position 0 is NaN", double.NaN, 1.0)]
    public void Unusable_costs_are_refused(string expected, params double[] costs) => Assert.Contains(
        expected,
        Assert.Throws<InvalidInputException>(
            () => Model.FromDensity(2, _ => 0, new() { ParameterCosts = costs })).Message);

    private static void AssertMoments(RunResult run)
    {
        foreach (var name in (string[])["x.3", "x.4", "x.10"])
        {
            Expect.Mean(0.5, run, name);
            Assert.InRange(run.Parameters[name].Sd * Chain.Scale, 0.87, 1.13);
        }
    }

    /// <summary>A normalised autoregression in the cube, which adds up what its calls would cost.</summary>
    private sealed class Chain
    {
        public const double Scale = 16;

        private readonly double[] _last = new double[Costs.Length];

        public double Cost { get; private set; }

        public static double Value(ReadOnlySpan<double> u)
        {
            double sum = 0, previous = 0;
            for (var i = 0; i < u.Length; i++)
            {
                double x = Scale * (u[i] - 0.5), sd = i == 0 ? 1 : 0.6;
                sum += Math.Log(Scale / sd / Math.Sqrt(Math.Tau)) - (Math.Pow((x - (0.8 * previous)) / sd, 2) / 2);
                previous = x;
            }

            return sum;
        }

        public Model Model(double[]? costs) => Dovecote.Model.FromTransform(
            Costs.Length,
            null,
            u =>
            {
                Cost += u[2] != _last[2] || u[7] != _last[7] ? 100 : 1;
                u.CopyTo(_last);
                return Value(u);
            },
            new() { ParameterCosts = costs, ThreadSafe = false });
    }
}
