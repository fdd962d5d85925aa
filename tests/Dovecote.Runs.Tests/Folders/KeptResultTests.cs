namespace Dovecote.Runs.Tests;

/// <summary>Whatever a resumed run is asked, and wherever it is stopped, its folder loses no result.</summary>
public sealed class KeptResultTests : IDisposable
{
    private readonly TempFolder _temp = new();

    public static TheoryData<string> Methods => ["run", "importance", "smc", "nested", "pt"];

    private SavedRun Saved => SavedRun.Open(_temp["run"]);

    public void Dispose() => _temp.Dispose();

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_smaller_budget_or_a_looser_goal_leaves_the_result_as_good(string method)
    {
        Run(method, new(0.05, 2000));
        var first = Saved;

        foreach (var ask in (Ask[])[new(0.05, 2000, Budget: 1000), new(0.001, 9000, Budget: 1000), new(0.5, 50)])
        {
            var result = Run(method, ask)!;

            Assert.InRange(Saved.Evidence!.Value.Error, 0, first.Evidence!.Value.Error);
            Assert.InRange(LeastEss(Saved), LeastEss(first), double.MaxValue);
            Assert.Equal(first.Warnings, Saved.Warnings);
            Assert.True(result.Digest == Saved.Digest || result.Warnings.Any(IsAboutKeeping));
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void An_interrupted_extension_keeps_the_finished_result_and_then_betters_it(string method)
    {
        Run(method, new(0.2, 100));
        var (first, draws) = (Saved, File.ReadAllText(_temp["run/draws.csv"]));
        var more = new Ask(0.2, 2.5 * LeastEss(first));

        Assert.Null(Run(method, more with { StopAfter = 200 }));

        Assert.Equal((true, first.Digest), (Saved.IsComplete, Saved.Digest));
        Assert.Equal(draws, File.ReadAllText(_temp["run/draws.csv"]));
        Assert.DoesNotContain(Run(method, more)!.Warnings, IsAboutKeeping);
        Assert.InRange(LeastEss(Saved), more.Ess, double.MaxValue);
    }

    [Fact]
    public void A_result_that_a_budget_has_withheld_gives_way_and_damaged_draws_are_written_again()
    {
        Run("nested", new(0.2, 100, Budget: 1000));
        Assert.True(Saved.IsLowerBound);
        var digest = Run("nested", new(0.2, 100))!.Digest;
        File.WriteAllText(_temp["run/tables/posterior.draws"], "");

        Run("nested", new(0.2, 100));

        Assert.Equal((digest, false), (Saved.Digest, Saved.IsLowerBound));
        Assert.NotEmpty(Saved.Draws.Rows());
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [MemberData(nameof(Methods))]
    public void No_random_sequence_of_goals_budgets_searches_and_interruptions_loses_a_result(string method)
    {
        for (var seed = 0; seed < 4; seed++)
        {
            var random = new RandomStream(seed);
            T Any<T>(params T[] values) => values[random.NextInt(values.Length)];
            var (path, story) = ($"run{seed}", $"seed {seed}");
            SavedRun? best = null;
            for (var life = 0; life < 8; life++)
            {
                var ask = new Ask(Any(0.5, 0.1, 0.03), Any(50.0, 400, 2000), Any<long?>(null, null, 300, 5000, 40_000))
                {
                    Search = Any<int?>(null, 0, 20, 200),
                    StopAfter = Any(long.MaxValue, long.MaxValue, 100 + random.NextInt(10_000)),
                };
                story += $"\n{ask}";
                Run(method, ask, path, seed);
                var now = File.Exists(_temp[$"{path}/summary.json"]) ? SavedRun.Open(_temp[path]) : null;
                if (best?.Evidence is { } before)
                {
                    // More work may show that an error was too small, but hardly by this much.
                    Assert.True(now is { IsComplete: true, IsLowerBound: false, Evidence: not null }, story);
                    Assert.True(now.Evidence.Value.Error <= 2 * before.Error, $"{story}\n{before}, {now.Evidence}");
                }

                best = now is { IsComplete: true, IsLowerBound: false, Evidence: not null } ? now : null;
            }

            Run(method, new(0.1, 400), path, seed);
            var (logZ, error) = SavedRun.Open(_temp[path]).Evidence!.Value;
            Assert.Equal(Math.Log(3 * Math.PI / 400), logZ, 5 * error);
        }
    }

    private static bool IsAboutKeeping(string warning) => warning.Contains("keeps its earlier result");

    private static double LeastEss(SavedRun run) => Goals.LeastEss(run.Parameters);

    /// <summary>Two bells, of which one has twice the other's mass.</summary>
    private static double TwoPeaks(ReadOnlySpan<double> x) =>
        (-400 * Math.Pow(x[1] - 0.5, 2))
        + Math.Log(Math.Exp(-400 * Math.Pow(x[0] - 0.3, 2)) + (2 * Math.Exp(-400 * Math.Pow(x[0] - 0.7, 2))));

    /// <summary>Starts or resumes a run. Null if it was stopped.</summary>
    private RunResult? Run(string method, Ask ask, string path = "run", int seed = 1)
    {
        using var stop = new CancellationTokenSource();
        path = _temp[path];
        using var folder = Directory.Exists(path) ? RunFolder.Resume(path) : RunFolder.Create(path);
        var calls = 0L;
        var model = Model.FromTransform(2, null, x =>
        {
            if (++calls == ask.StopAfter)
            {
                stop.Cancel();
            }

            return TwoPeaks(x);
        });
        var chosen = MethodCatalogue.Find(method)!;
        var asked = new Dictionary<string, object?>
        {
            ["target-error"] = ask.Error,
            ["target-ess"] = ask.Ess,
            ["max-evaluations"] = ask.Budget,
            ["search"] = ask.Search,
            ["live"] = 100,
        };
        var settings = new Settings([]);
        foreach (var setting in chosen.Settings.Where(setting => asked.GetValueOrDefault(setting.Name) is not null))
        {
            settings.Set(setting, [Text.Of($"{asked[setting.Name]}")]);
        }

        var options = chosen.OptionsFrom(settings) with { Seed = seed, Store = folder, Cancellation = stop.Token };
        try
        {
            return chosen.Run(model, options with { Threads = 1 });
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    private sealed record Ask(double Error, double Ess, long? Budget = null)
    {
        public int? Search { get; init; } = 50;

        /// <summary>The call of the model at which the run is interrupted.</summary>
        public long StopAfter { get; init; } = long.MaxValue;
    }
}
