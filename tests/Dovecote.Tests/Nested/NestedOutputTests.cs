using static Dovecote.Tests.Nested.Targets;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Nested;

public class NestedOutputTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    [InlineData(300)]
    public void The_dead_birth_rows_give_the_samplers_own_evidence(int batch)
    {
        // Impossible on a third of the prior, below the file's log zero on another, and then in steps before the peak.
        var model = Model.FromTransform(2, null, u => u[0] switch
        {
            < 0.3 => double.NegativeInfinity,
            < 0.6 => -Math.Exp(200 * (1 - u[0])),
            < 0.8 => -100 - Math.Floor(3 * u[1]),
            _ => LogNormals(u, 0.9, 0.02),
        });

        var run = NestedSampling.Run(model, Small with { BatchSize = batch, Refine = false });

        Assert.Equal(run.SamplerEvidence!.Value.LogZ, Recompute(run), 1e-9);
        AssertEvidence(0, run.SamplerEvidence, 0.3);
    }

    [Theory]
    [InlineData("holes")]
    [InlineData("replicas")]
    public void On_plateaus_the_rows_lack_only_the_half_shells_at_the_ends(string kind)
    {
        var run = NestedSampling.Run(Named(kind), Small);

        Assert.InRange(run.SamplerEvidence!.Value.LogZ - Recompute(run), 0, 1.0 / Small.LivePoints);
    }

    [Fact]
    public void Dead_points_rise_above_their_births_with_weights_that_sum_to_one()
    {
        var dead = NestedSampling.Run(Peak(2, 0.05), Small).DeadPoints;

        var (heights, weights) = (dead["log_likelihood__"], dead["log_weight__"]);
        Assert.Equal(heights.Order(), heights);
        Assert.Equal(dead["log_volume__"].OrderDescending(), dead["log_volume__"]);
        Assert.All(heights.Zip(dead["birth__"]), point => Assert.True(point.First > point.Second));
        Assert.Equal(0, LogSpace.Sum(weights), 1e-12);
        Assert.Equal(heights, dead.Rows().Select(u => LogNormals(u, 0.5, 0.05)));
    }

    [Fact]
    public void Derived_quantities_are_computed_only_for_kept_points_and_modes()
    {
        var calls = 0;
        var options = new ModelOptions
        {
            DerivedNames = ["twice"],
            Derived = (x, derived) =>
            (derived[0], calls) = (2 * x[0], calls + 1)
        };

        var run = NestedSampling.Run(
            Model.FromTransform(1, (u, x) => x[0] = 10 * u[0], x => LogNormal(x[0], 5, 0.1), options),
            Small with { Refine = false });

        Assert.InRange(calls, run.DeadPoints.Count, 2 * run.DeadPoints.Count);
        Assert.All(run.Draws.Rows(), draw => Assert.Equal(2 * draw[0], draw[1]));
        Assert.Equal(5, run.PriorDraws!["x.1"].Average(), 4 * Math.Sqrt(100.0 / 12 / run.PriorDraws.Count));
    }

    [Fact]
    public void A_derived_quantity_may_fail_far_out_in_the_prior_but_not_in_the_posterior()
    {
        Model FailingBetween(double lower, double upper) =>
            Model.FromTransform(1, null, u => LogNormal(u[0], 0.5, 0.001), new()
            {
                DerivedNames = ["y"],
                Derived = (x, derived) =>
                    derived[0] = x[0] > lower && x[0] < upper ? throw new OverflowException("too large") : 1,
            });

        var run = NestedSampling.Run(FailingBetween(0.51, 0.52), Small);

        Assert.Contains(double.NaN, run.DeadPoints["y"]);
        Assert.All(run.Draws["y"], y => Assert.Equal(1, y));
        Assert.Contains("too large", Assert.Throws<ModelFailureException>(
            () => NestedSampling.Run(FailingBetween(0.5, 0.501), Small)).Message);
    }

    [Fact]
    public void Progress_is_reported_and_never_goes_back()
    {
        var (reports, calls) = (new List<RunProgress>(), 0);
        var model = Model.FromTransform(2, null, u =>
        {
            // Reports come ten times a second at most.
            if (++calls % 5000 == 0)
            {
                Thread.Sleep(110);
            }

            return LogNormals(u, 0.5, 0.01);
        });

        NestedSampling.Run(model, Small with { Refine = false, Progress = reports.Add });

        double[] fractions = [.. reports.Select(report => report.Fraction)];
        Assert.Equal(fractions.Order(), fractions);
        Assert.InRange(fractions[^1], 0.6, 1);
        Assert.NotNull(reports[^1].Remaining);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    public void Modes_apart_in_one_small_coordinate_are_told_apart(int dimension)
    {
        var random = new RandomStream(dimension);
        double[] values = [.. Enumerable.Range(0, 2000 * dimension).Select(i =>
            i % dimension == 0 ? 1e-6 * (random.NextNormal() + (i < 400 * dimension ? 30 : 0)) : random.NextNormal())];

        var points = new PointSet(dimension, values);
        var labels = ModeGroups.Of(WeightedPoints.Equal(points), Space.Real(dimension)).Label(points);

        Assert.Equal([400, 1600], labels.CountBy(label => label).Select(mode => mode.Value));
    }

    [Fact]
    public void The_insertion_test_has_Kolmogorovs_critical_value()
    {
        // The largest gap is 1.3581 / sqrt(n), the 5% point.
        double[] ranks = [.. Enumerable.Range(1, 1_000_000).Select(i => i * 1e-6 * (1 - 1.3581e-3))];

        Assert.Equal(0.05, InsertionTest.PValue(ranks), 1e-3);
    }

    /// <summary>
    /// What a reader of the file does: drop what is not above its birth, count the living, and sum trapezia.
    /// </summary>
    private static double Recompute(NestedResult run)
    {
        static double Read(double value) => value <= -1e30 ? double.NegativeInfinity : value;

        var points = DeadBirth.Rows(run)
            .Select(row => (Death: Read(row[^2]), Birth: Read(row[^1]))).Where(p => p.Death > p.Birth).ToList();
        var events = points.Select(p => (At: p.Death, Change: -1))
            .Concat(points.Select(p => (At: p.Birth, Change: 1))).Order();
        List<double> volumes = [1], heights = [];
        var alive = 0;
        foreach (var (at, change) in events)
        {
            if (change < 0)
            {
                volumes.Add(volumes[^1] * alive / (alive + 1));
                heights.Add(at);
            }

            alive += change;
        }

        volumes.Add(0);
        return LogSpace.Sum([.. heights.Select((height, i) => height + Math.Log((volumes[i] - volumes[i + 2]) / 2))]);
    }
}
