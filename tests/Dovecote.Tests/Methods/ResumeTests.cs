using Dovecote.Tests.Tempering;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Methods;

/// <summary>Random sequences of starts, interruptions and resumptions with other goals, all on one store.</summary>
public class ResumeTests
{
    private const int Sequences = 12, Starts = 7;

    /// <summary>An error is itself an estimate, good to about a fifth, so more work can raise it a little.</summary>
    private const double ErrorNoise = 1.5;

    private static readonly double LatticeLogZ = IsingReplica.ExactLogZ;

    public static TheoryData<string, bool> Cases =>
        [.. MethodCatalogue.All.Select(method => (method.Name, false)), ("run", true), ("smc", true)];

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_result_is_never_lost_or_made_worse_and_a_budget_is_kept(string method, bool onLattice) =>
        Assert.All(Enumerable.Range(1, Sequences), seed =>
        {
            List<string> story = [];
            try
            {
                Follow(method, onLattice, seed, story);
            }
            catch (Exception error)
            {
                Assert.Fail(string.Join('\n', [.. story, error.ToString()]));
            }
        });

    [Fact]
    public void A_run_that_fell_back_goes_on_to_a_larger_sample_and_survives_a_smaller_budget()
    {
        var eggs = Model.FromTransform(3, null, u => Math.Pow(
            2 + (Math.Cos(16 * u[0]) * Math.Cos((16 * u[1]) + 0.1) * Math.Cos((16 * u[2]) + 0.2)), 5) / 3);
        using var store = new InterruptingStore();
        var first = new Request(Error: 0.2, Ess: 100, Search: 200) { Store = store }.Run("run", eggs);

        var larger = new Request(Error: 0.2, Ess: 3000, Search: 200) { Store = store }.Run("run", eggs);
        var cut = new Request(Budget: 1000, Search: 200) { Store = store }.Run("run", eggs);

        Assert.InRange(larger.Evidence!.Value.Tension(first.Evidence!.Value), 0, 4);
        Assert.InRange(Goals.LeastEss(larger.Parameters), 3000, double.MaxValue);
        Assert.Equal((larger.Evidence, larger.Evaluations), (cut.Evidence, cut.Evaluations));
    }

    private static void Follow(string method, bool onLattice, int seed, List<string> story)
    {
        var random = new RandomStream(seed);
        T Any<T>(params T[] choices) => choices[random.NextInt(choices.Length)];
        using var store = new InterruptingStore();
        var (far, callsLeft, mostAllowed) = (Any(0.3, 0.7), 0L, 0L);
        var (latest, request, finished) = ((RunResult?)null, new Request(), (Request?)null);
        for (var start = 0; start < Starts; start++)
        {
            // Each start may keep any of the settings of the one before.
            using var stop = new CancellationTokenSource();
            request = new(
                Any(request.Error ?? 0.1, 0.2, 0.05, 0.02),
                Any(request.Ess ?? 100, 100, 500, 1500),
                Any(request.Budget ?? 30_000, 200, 3000, 30_000, 150_000, 400_000),
                Any(request.Search, request.Search, null, 0, 100))
            { Seed = seed, Store = store };
            callsLeft = Any(long.MaxValue, long.MaxValue, random.NextInt(2000), random.NextInt(50_000));
            var isKilled = Any(false, false, true);
            void Count()
            {
                // A signal leaves a checkpoint, and a kill does not.
                if (--callsLeft == 0)
                {
                    stop.Cancel();
                    (isKilled ? stop.Token : default).ThrowIfCancellationRequested();
                }
            }

            Target model = onLattice
                ? ReplicaSource.From((_, stream) => new IsingReplica(stream, Count))
                : Model.FromTransform(2, null, x =>
                {
                    Count();
                    return LogSpace.Add(LogNormals(x, 0.3, 0.05), LogNormals(x, far, 0.04));
                });
            story.Add($"{request.Error} {request.Ess} budget {request.Budget} search {request.Search}, "
                + $"{(isKilled ? "killed" : "stopped")} after {callsLeft}");
            var allowed = Allowed(onLattice && method == "run" ? "pt" : method, request);
            RunResult run;
            try
            {
                run = (request with { Cancellation = stop.Token }).Run(method, model);
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                (mostAllowed, finished) = (Math.Max(mostAllowed, allowed), null);
                continue;
            }

            story.Add($"  {run.Evidence} in {run.Evaluations}. {string.Join(" ", run.Warnings)}");
            Assert.InRange(run.Evaluations, latest?.Evaluations ?? 0, Math.Max(mostAllowed, allowed));
            AssertNoWorse(latest, run);
            if (method != "mcmc" && run.Warnings is [])
            {
                Assert.InRange(run.Evidence!.Value.Tension(new(onLattice ? LatticeLogZ : Math.Log(2), 0)), 0, 5);
            }

            if (request == finished)
            {
                Assert.Equal((latest!.Digest, latest.Evaluations), (run.Digest, run.Evaluations));
            }

            (latest, finished, mostAllowed) = (run, request, run.Evaluations);
        }
    }

    /// <summary>The samplers go by what they expect a step to cost, and always take their first.</summary>
    private static long Allowed(string method, Request request) => method switch
    {
        "mcmc" => long.MaxValue,
        "nested" or "pt" => (long)(1.1 * request.Budget!.Value) + 1000,
        _ => request.Budget!.Value,
    };

    private static void AssertNoWorse(RunResult? earlier, RunResult run)
    {
        Assert.True(run.Draws.Count > 0 || !(earlier?.Draws.Count > 0), "The draws were lost.");
        if (earlier is { Evidence: { } evidence, IsLowerBound: false })
        {
            Assert.InRange(Assert.NotNull(run.Evidence).Error, 0, ErrorNoise * evidence.Error);
        }
    }
}
