using Dovecote.Testing;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Automatic;

[Trait("Speed", "Slow")]
public class JumpTests
{
    private const double Width = 0.004;

    private static readonly double[] Heights = [.. Enumerable.Range(0, 25).Select(k => 1.0 + (k % 4))];

    /// <summary>The integral over one part: a broad floor, and the peaks.</summary>
    private static readonly double PartMass = 10 + Heights.Sum();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Parts_that_change_places_are_weighed_by_jumps_in_either_layout(bool byArrays)
    {
        var run = AutomaticSampling.Run(Signals(byArrays));

        Assert.Equal("smc", run.ChosenMethod);
        AssertEvidence(3 * Math.Log(PartMass), run.Evidence, 0.05);
        Assert.All(run.Parameters.Values, x => Assert.True(x.Ess >= 1000));
        Assert.Equal(0.5, run.Draws.Rows().Average(x => x[1] < x[byArrays ? 2 : 3] ? 1.0 : 0), 0.03);
        Assert.Equal(0.05, run.Parameters["x.1"].Sd, 0.005);
        Assert.Empty(run.Warnings);
    }

    [Theory]
    [InlineData(false, "1 2, 3 4, 5 6; 0")]
    [InlineData(true, "1 4, 2 5, 3 6; 0")]
    public void The_parts_are_told_from_the_models_values(bool byArrays, string expected) =>
        RunContext.Execute(Signals(byArrays), new NestedOptions(), new(NestedMethod.Instance), context =>
        {
            Integrand integrand =
                new(context, Signals(byArrays), new(1)) { Width = 1, Limit = 10_000, SurvivesFailures = false };
            var draws = integrand.Draw(null, 5000);

            // On the floor, any two coordinates can change places.
            var parts = Parts.Find(integrand, draws.Pick(WeightedPoints.Resample(draws.Weighted.Weights, 8, new(1))));

            Assert.Equal(expected, string.Join("; ", parts.Kinds.Select(
                kind => string.Join(", ", kind.Select(part => string.Join(' ', part))))));
            return new NestedResult();
        });

    [Fact]
    public void Threads_ranks_batches_and_interruption_change_nothing()
    {
        var model = Signals(byArrays: false);
        var options = new AutomaticOptions { TargetError = 0.1, TargetEss = 100, Search = 200 };
        using var store = new InterruptingStore(checkpointsPerLife: 400);
        static string Key(AutomaticResult run) => $"{run.ChosenMethod} {run.Digest} {run.Evaluations}";

        var expected = Key(AutomaticSampling.Run(model, options));

        Assert.StartsWith("smc", expected);
        Assert.Equal(expected, Key(ManyThreads.Run(2, options, many => AutomaticSampling.Run(model, many))));
        Assert.All(
            ThreadRanks.Run(2, ranks => AutomaticSampling.Run(model, options with { Communicator = ranks })),
            run => Assert.Equal(expected, Key(run)));
        Assert.Equal(expected, Key(AutomaticSampling.Run(
            Model.FromTransform(7, null, new InBatches(model.Likelihood), model.Options), options)));
        foreach (var stage in (string[])[PeakSearch.Stage, Population.Stage])
        {
            using var stop = new CancellationTokenSource();
            Assert.ThrowsAny<OperationCanceledException>(() => AutomaticSampling.Run(model, options with
            {
                Store = store,
                Cancellation = stop.Token,
                Progress = progress => (progress.Stage == stage ? stop : null)?.Cancel(),
            }));
        }

        Assert.Equal(expected, Key(store.Finish(() => AutomaticSampling.Run(model, options with { Store = store }))));
    }

    [Fact]
    public void A_budget_that_ends_among_the_jumps_is_kept_and_reported()
    {
        var run = AutomaticSampling.Run(Signals(byArrays: false), new() { Search = 200, MaxEvaluations = 600_000 });

        Assert.Equal("smc", run.Stages[^1].Method);
        Assert.InRange(run.Evaluations, 1, 600_000);
        Assert.Contains(run.Warnings, warning => warning.Contains("larger"));
    }

    /// <summary>
    /// An offset, and three parts that each have a place and a phase, with 25 narrow peaks over a floor.
    /// </summary>
    private static Model Signals(bool byArrays)
    {
        (int Place, int Phase)[] parts = byArrays ? [(1, 4), (2, 5), (3, 6)] : [(1, 2), (3, 4), (5, 6)];
        return Model.FromTransform(
            7,
            null,
            u =>
            {
                var sum = -Math.Pow((u[0] - 0.5) / 0.05, 2) / 2 - Math.Log(0.05 * Math.Sqrt(Math.Tau));
                foreach (var (place, phase) in parts)
                {
                    var k = (int)(u[place] * Heights.Length);
                    var distance = Math.Pow((u[place] - ((k + 0.5) / Heights.Length)) / Width, 2)
                        + Math.Pow(Math.IEEERemainder(u[phase] - (0.4 * k), 1) / 0.05, 2);
                    sum += Math.Log(10 + (Heights[k] * Math.Exp(-distance / 2) / (Math.Tau * Width * 0.05)));
                }

                return sum;
            },
            new() { Periodic = [.. parts.Select(part => new PeriodicParameter(part.Phase))] });
    }

    private sealed class InBatches(LogFunction inner) : LogFunction
    {
        public override bool IsBatched => true;

        public override double Evaluate(ReadOnlySpan<double> x) => inner.Evaluate(x);
    }
}
