using Dovecote.Distributions;
using Dovecote.Testing;
using static Dovecote.Tests.Search.Hidden;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Search;

public class SearchTests
{
    public static TheoryData<string> Methods => ["nested", "pt"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_narrow_mode_gets_its_weight_in_the_evidence_the_draws_and_the_modes(string method)
    {
        var run = Run(method, Pair10);

        AssertEvidence(0, run.Evidence, 0.01);
        Assert.Equal(0.5, run.Draws["x.1"].Average(x => x > 0.5 ? 1.0 : 0), 0.02);
        Assert.Equal([0.3, 0.7], run.Modes.Select(mode => Math.Round(mode.Mean[0], 1)).Order());
        Assert.All(run.Modes, mode => Assert.Equal(0.5, mode.Mass, 0.02));
        Assert.Empty(run.Warnings);
        Assert.Contains("resampled from the refinement", Assert.Single(run.Notes));
        Assert.Equal(Pair(run.Draws.Rows().First()), run.Draws["lp__"][0], 1e-6);
    }

    [Fact]
    public void Rounding_noise_far_out_is_no_peak()
    {
        // As where the terms of a density cancel: any change in the last digits gives another value.
        static double Noise(double x) => 1e6 * (new RandomStream(BitConverter.DoubleToInt64Bits(x)).NextDouble() - 0.5);
        var model = Model.FromDensity(1, x => LogNormal(x[0], 0, 1) + (Math.Abs(x[0]) > 500 ? Noise(x[0]) : 0));

        var run = ImportanceSampling.Run(model, new() { Search = 1000 });

        Assert.Single(run.Search!.Peaks);
        AssertEvidence(0, run.Evidence, 0.01);
    }

    [Fact]
    public void The_summary_has_each_peak_with_its_place_height_mass_and_basin()
    {
        var search = Run("nested", Pair10, search: 4000).Search!;

        Assert.Equal(4000, search.Climbs);
        Assert.InRange(search.UnseenShare, 2.9 / 4000, 3.1 / 4000);
        Assert.Equal(2, search.Peaks.Count);
        var narrow = search.Peaks.MinBy(peak => peak.Climbs)!;
        Assert.All(narrow.Place.Values, x => Assert.Equal(0.7, x, 0.01));
        Assert.Equal(Pair([.. Enumerable.Repeat(0.7, 10)]), narrow.Height, 0.2);
        Assert.Equal(0.5, narrow.Mass, 0.1);
        Assert.InRange(narrow.Climbs, 0.01 * 4000, 0.04 * 4000);
        Assert.Equal(
            "4,000 climbs from the prior found 2 peaks; one whose basin is under 0.075% of it could have been missed",
            search.ToString());
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_core_on_top_of_a_halo_is_found(string method) =>
        AssertEvidence(Math.Log(101), Run(method, Core20).Evidence, 0.01);

    [Fact]
    public void A_peak_that_is_not_brought_in_gives_a_warning_and_an_error_that_reaches_it()
    {
        var run = Run("nested", Core20, refine: false);

        Assert.Contains(run.Warnings, warning => warning.Contains("a peak that the sampler never visited"));
        Assert.InRange(run.Evidence!.Value.Tension(new(Math.Log(101), 0)), 1, 1.96);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_default_search_costs_no_more_than_the_sampler(string method)
    {
        var run = Run(method, Coin, refine: false);

        Assert.Equal(
            Run(method, Coin, search: 0, refine: false).Evaluations, run.Evaluations - run.Search!.Evaluations);
        Assert.InRange(run.Search.Evaluations, 1, run.Evaluations / 2);
        Assert.Single(run.Search.Peaks);
    }

    [Fact]
    public void The_search_gives_up_on_countless_peaks()
    {
        var eggs = Model.FromTransform(6, null, u => 10 * u.ToArray().Sum(x => Math.Cos(5 * Math.Tau * x) - 1));

        var search = Run("nested", eggs, refine: false).Search!;

        Assert.InRange(search.Climbs, 64, 256);
        Assert.Contains("too many", search.ToString());
    }

    [Fact]
    public void A_far_mode_of_a_bare_density_is_found_from_a_wide_reference()
    {
        var model = Model.FromDensity(3, x => LogSpace.Add(LogNormals(x, 0, 1), LogNormals(x, 40, 1)));

        var run = Run("nested", model);

        AssertEvidence(Math.Log(2), run.Evidence, 0.01);
        Assert.Contains("a wide reference", run.Search!.ToString());
    }

    [Fact]
    public void A_mode_on_a_seam_and_an_integer_are_one_peak_each()
    {
        var model = Model.From(
            [new Uniform(0, Math.Tau), new DiscreteUniform(1, 40)],
            x => (200 * (Math.Cos(x[0]) - 1)) + LogSpace.Add(-Math.Pow(x[1] - 7, 2), -5 * Math.Abs(x[1] - 33)),
            new() { Periodic = [new(0)] });

        var run = Run("nested", model);

        Assert.Equal([7, 33], run.Search!.Peaks.Select(peak => peak.Place["x.2"]).Order());
        Assert.Equal(2, run.Modes.Count);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_failure_that_only_a_climb_meets_ends_that_climb(bool throws)
    {
        var isSearching = false;
        var model = Model.FromTransform(2, null, x =>
            !isSearching || x[0] >= 0.05 ? LogNormals(x, 0.5, 0.02)
            : throws ? throw new ArithmeticException("too far")
            : double.NaN);

        var run = NestedSampling.Run(model, new()
        {
            LivePoints = 100,
            Progress = progress => isSearching = progress.Stage == PeakSearch.Stage,
        });

        AssertEvidence(0, run.Evidence, 0.01);
        Assert.InRange(run.Search!.Failures, 0.02 * run.Search.Climbs, 0.2 * run.Search.Climbs);
        Assert.Contains("the model failed in", run.Search.ToString());
        Assert.Contains(throws ? "too far" : "NaN", run.Search.FirstFailure);
    }

    [Fact]
    public void Threads_ranks_batching_and_interruption_change_nothing()
    {
        var options = new NestedOptions { LivePoints = 50, Search = 600 };
        var vectorised = Model.FromTransform(10, null, new BatchedPair());
        using var store = new InterruptingStore(checkpointsPerLife: 40);
        static string Key(RunResult run) => $"{run.Digest} {run.Evaluations} {run.Search} {run.Notes.Count}";

        var expected = Key(NestedSampling.Run(Pair10, options));

        Assert.Equal(expected, Key(ManyThreads.Run(3, options, many => NestedSampling.Run(Pair10, many))));
        Assert.All(
            ThreadRanks.Run(3, ranks => NestedSampling.Run(Pair10, options with { Communicator = ranks })),
            run => Assert.Equal(expected, Key(run)));
        Assert.Equal(expected, Key(NestedSampling.Run(vectorised, options)));
        var stored = options with { Store = store, CheckpointInterval = TimeSpan.Zero };
        Assert.Equal(expected, Key(store.Finish(() => NestedSampling.Run(Pair10, stored))));
    }

    [Theory]
    [InlineData(PeakSearch.Stage)]
    [InlineData(Crosscheck.Stage)]
    public void A_run_that_is_stopped_after_the_sampler_resumes_to_the_same_digest(string stage)
    {
        using var store = new InterruptingStore();
        using var stop = new CancellationTokenSource();
        var options = new TemperingOptions { Rounds = 7, Search = 600, Store = store };

        Assert.ThrowsAny<OperationCanceledException>(() => ParallelTempering.Run(Pair10, options with
        {
            Cancellation = stop.Token,
            Progress = progress => (progress.Stage == stage ? stop : null)?.Cancel(),
        }));
        var resumed = ParallelTempering.Run(Pair10, options);

        var straight = ParallelTempering.Run(Pair10, options with { Store = null });
        Assert.Equal((straight.Digest, straight.Evaluations), (resumed.Digest, resumed.Evaluations));
    }

    private sealed class BatchedPair : LogFunction
    {
        public override bool IsBatched => true;

        public override double Evaluate(ReadOnlySpan<double> x) => Pair(x);
    }
}
