using Dovecote.Tests.Explorers;
using Dovecote.Tests.Methods;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Multilevel;

/// <summary>Multilevel models as a user runs them, with no word about their structure.</summary>
public class WholeRunTests
{
    private const int Latent = 11;
    private const double Noise = 0.2;

    /// <summary>An exact value costs more than a run, so each is worked out once.</summary>
    private static readonly Dictionary<string, (Model Model, double LogZ)> Families =
        ((string[])["groups_centred", "counts"]).ToDictionary(
            family => family,
            family => MultilevelProblems.Named(family, 12, seed: 1) is var own ? (own.Model, own.LogZ()) : default);

    [Theory]
    [InlineData("run", "groups_centred")]
    [InlineData("run", "counts")]
    [InlineData("importance", "groups_centred")]
    [InlineData("importance", "counts")]
    public void The_evidence_is_right_and_every_parameter_has_its_sample(string method, string family)
    {
        var (model, exact) = Families[family];

        var run = new Request(Error: 0.03, Ess: 500).Run(method, model);

        AssertEvidence(exact, run.Evidence, 0.03);
        Assert.Equal(model.Names, run.Draws.Names);
        Assert.InRange(Goals.LeastEss(run.Parameters), 500, double.MaxValue);
        Assert.Empty(run.Warnings);
    }

    [Theory]
    [InlineData("groups_centred")]
    [InlineData("counts")]
    public void Threads_ranks_batching_and_kills_change_nothing(string family)
    {
        var model = MultilevelProblems.Named(family, 12, seed: 2).Model;
        var options = new AutomaticOptions { TargetEss = 100 };
        using var store = new InterruptingStore(checkpointsPerLife: 3);
        var stored = options with { Store = store, CheckpointInterval = TimeSpan.Zero };
        static string Key(AutomaticResult run) =>
            $"{run.Digest} {run.Evaluations} {string.Join(' ', run.Stages.Select(stage => stage.Evaluations))}";

        var straight = AutomaticSampling.Run(model, options);

        Assert.Contains("hyperparameter", straight.Stages[^1].Reason);
        Assert.All(
            [
                ManyThreads.Run(3, options, many => AutomaticSampling.Run(model, many)),
                .. ThreadRanks.Run(3, ranks => AutomaticSampling.Run(model, options with { Communicator = ranks })),
                AutomaticSampling.Run(Densities.Batched(model.Dimension, model.Likelihood.Differentiate), options),
                store.Finish(() => AutomaticSampling.Run(model, stored)),
            ],
            run => Assert.Equal(Key(straight), Key(run)));
    }

    [Theory]
    [InlineData("run", "groups_centred")]
    [InlineData("importance", "counts")]
    public void A_small_budget_is_kept_and_a_larger_one_then_gives_the_answer(string method, string family)
    {
        var (plain, exact) = Families[family];
        Assert.All((int[])[100, 300, 1000, 2222, 6000], budget =>
        {
            var calls = 0;
            var model = Densities.Bare(
                plain.Dimension, (x, slope) => plain.Likelihood.Differentiate(x, slope) + (0 * ++calls));
            using var store = new InterruptingStore();
            var request = new Request(Error: 0.05, Ess: 100, Budget: budget) { Store = store };

            var cut = request.Run(method, model);
            Assert.InRange(calls, 1, budget);
            var whole = (request with { Budget = 300_000 }).Run(method, model);

            Assert.True(cut.Warnings.Count > 0 || cut.Evidence?.Tension(new(exact, 0)) < 4, $"{cut.Evidence}");
            AssertEvidence(exact, whole.Evidence, 0.05);
        });
    }

    [Theory]
    [InlineData("run", 1, false)]
    [InlineData("run", Latent, true)]
    [InlineData("importance", 1, false)]
    [InlineData("importance", Latent, false)]
    [InlineData("importance", Latent, true)]
    public void Latent_values_with_two_modes_give_the_right_number_or_a_warning(
        string method, int mirrored, bool together)
    {
        // By symmetry, the mirror images change nothing in the integral.
        const double Step = 0.01;
        var exact = LogSpace.Sum([.. Enumerable.Range(-300, 700).Select(n => n * Step).Select(logScale =>
            Math.Log(Step) + LogNormal(logScale, 0.5, 0.4)
            + Enumerable.Range(1, Latent)
                .Sum(i => LogNormal(Datum(i), 0, double.Hypot(Math.Exp(logScale), Noise))))]);

        var run = new Request(Error: 0.05, Ess: 100, Budget: 500_000).Run(method, Mirrored(mirrored, together));

        Assert.True(run.Warnings.Count > 0 || run.Evidence?.Tension(new(exact, 0)) < 4, $"{run.Evidence} for {exact}");
    }

    [Fact]
    public void Climbs_from_far_down_a_centred_funnel_find_its_true_scale()
    {
        // Each value is seen once, through a logistic error. Some climbs start far down the funnel.
        double Density(ReadOnlySpan<double> x, Span<double> slope)
        {
            var sum = LogNormal(x[0], 0, 15);
            slope[0] = -x[0] / 225;
            for (var i = 1; i < x.Length; i++)
            {
                var (score, error) = ((x[i] - 0.3) / Math.Exp(x[0]), x[i] - (i % 2 * 20) + 10);
                sum += LogNormal(score, 0, 1) - x[0] - (2 * LogSpace.Add(error / 2, -error / 2));
                slope[0] += (score * score) - 1;
                slope[i] = (-score / Math.Exp(x[0])) - Math.Tanh(error / 2);
            }

            return sum;
        }

        var run = AutomaticSampling.Run(Densities.Bare(1 + 200, Density), new() { Search = 200 });

        Assert.Equal(Math.Log(9.85), run.Parameters["x.1"].Mean, 0.05);
        Assert.Equal(Math.Log(9.85), run.Search!.Peaks[0].Place["x.1"], 0.05);
    }

    [Fact]
    public void A_mixture_of_regressions_with_group_effects_has_both_of_its_labellings()
    {
        var random = new RandomStream(1);
        var rows = Enumerable.Range(3, 20).Select(group => (group, effect: random.NextNormal()))
            .SelectMany(own => Enumerable.Range(0, 8).Select(n => (own.group, own.effect, t: random.NextNormal(), n)))
            .Select(row => (row.group, row.t, y: row.effect + (row.n % 2 * 3 * row.t) + random.NextNormal())).ToArray();
        var model = Densities.Bare(23, (x, slope) =>
        {
            // Two slopes, the log of the groups' scale, and the groups.
            var (sum, scale) = (-Vectors.Dot(x, x) / 2, Math.Exp(x[2]));
            Vectors.AddScaled(x, -2, x, slope);
            foreach (var (group, t, y) in rows)
            {
                double rest = y - (scale * x[group]), first = rest - (x[0] * t), second = rest - (x[1] * t);
                var term = LogSpace.Add(-first * first / 2, -second * second / 2);
                var share = Math.Exp((-first * first / 2) - term);
                (sum, first, second) = (sum + term, share * first, (1 - share) * second);
                (slope[0], slope[1]) = (slope[0] + (first * t), slope[1] + (second * t));
                slope[group] += (first + second) * scale;
                slope[2] += (first + second) * scale * x[group];
            }

            return sum;
        });

        var run = AutomaticSampling.Run(model);

        Assert.Equal("20 latent values are independent, given 3 hyperparameters", run.Structure);
        Assert.Equal(0.5, run.Draws.Rows().Average(x => x[0] < x[1] ? 1.0 : 0), 0.05);
        Assert.Equal(2, run.Modes.Count);
        Assert.Empty(run.Warnings);
    }

    private static double Datum(int index) => 1.5 + (index / 10.0);

    /// <summary>A log scale, and normal values seen with noise. Some lose their signs, alone or together.</summary>
    private static Model Mirrored(int count, bool together) => Densities.Bare(1 + Latent, (x, slope) =>
    {
        var (precision, pull) = (Math.Exp(-2 * x[0]), 0.0);
        var sum = LogNormal(x[0], 0.5, 0.4);
        slope[0] = (0.5 - x[0]) / 0.16;
        for (var i = 1; i <= count; i++)
        {
            pull += x[i] * Datum(i) / (Noise * Noise);
        }

        for (var i = 1; i <= Latent; i++)
        {
            // A normal density's cross term, or the mean of it and its mirror image.
            var cross = together && i <= count ? pull : x[i] * Datum(i) / (Noise * Noise);
            var folded = LogSpace.Add(cross, -cross) - Math.Log(2);
            sum += LogNormal(x[i], 0, Math.Exp(x[0])) + LogNormal(double.Hypot(x[i], Datum(i)), 0, Noise)
                + (i > count ? cross : together ? folded / count : folded);
            slope[0] += (x[i] * x[i] * precision) - 1;
            slope[i] = (((i > count ? 1 : Math.Tanh(cross)) * Datum(i)) - x[i]) / (Noise * Noise) - (x[i] * precision);
        }

        return sum;
    });
}
