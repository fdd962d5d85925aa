using System.Diagnostics;

namespace Dovecote;

/// <summary>Settings of <see cref="TargetCheck"/>.</summary>
internal sealed record CheckOptions
{
    public long Seed { get; init; } = 1;

    public NaNPolicy OnNaN { get; init; }

    /// <summary>
    /// Explorations in the test of a sampler's kernel. Its other tests have a twentieth as many trials.
    /// </summary>
    public int Steps { get; init; } = 20_000;

    /// <summary>
    /// How long one sample may take to collect. A slow target gets a smaller sample, and a weaker test.
    /// </summary>
    public TimeSpan Allowance { get; init; } = TimeSpan.FromMinutes(1);

    public CancellationToken Cancellation { get; init; }

    /// <summary>
    /// Up to <paramref name="count"/> results: at least one, and no more than fit in a share of the allowance.
    /// </summary>
    public List<T> Collect<T>(int count, Func<T> next, double share = 1)
    {
        var started = Stopwatch.GetTimestamp();
        List<T> results = [];
        do
        {
            Cancellation.ThrowIfCancellationRequested();
            results.Add(next());
        }
        while (results.Count < count && Stopwatch.GetElapsedTime(started) < share * Allowance);
        return results;
    }

    /// <summary>The median time of some work, for people.</summary>
    public string Time(Action work, int calls = 1)
    {
        var times = Collect(200, Once, share: 0.05);
        return (times.Order().ElementAt(times.Count / 2) / calls) switch
        {
            < 1e-6 and var seconds => Text.Of($"{seconds * 1e9:F0} ns"),
            < 1e-3 and var seconds => Text.Of($"{seconds * 1e6:0.#} µs"),
            < 1 and var seconds => Text.Of($"{seconds * 1e3:0.#} ms"),
            var seconds => Text.Of($"{seconds:0.#} s"),
        };

        double Once()
        {
            var started = Stopwatch.GetTimestamp();
            work();
            return (double)Clock.Since(started) / Stopwatch.Frequency;
        }
    }
}

/// <summary>Tells the author of a model or a sampler whether it keeps the promises that a run relies on.</summary>
internal static class TargetCheck
{
    /// <summary>Each finding as it is made. A target that fails outright, as by crashing, ends the checks.</summary>
    public static IEnumerable<Finding> Run(Target target, CheckOptions options)
    {
        using var scope = (target as Model)?.Options.RunScope?.Invoke();
        using var replicas = target is ReplicaSource source ? new ReplicaChecks(source, options) : null;
        foreach (var warning in (target as Model)?.Options.Warnings ?? ((ReplicaSource)target).Warnings)
        {
            yield return Finding.Warn(warning) with { Check = "set-up" };
        }

        foreach (var (name, check) in replicas?.All() ?? new ModelChecks((Model)target, options).All())
        {
            options.Cancellation.ThrowIfCancellationRequested();
            var (finding, canGoOn) = Try(check);
            yield return finding with { Check = name };
            if (!canGoOn)
            {
                yield break;
            }
        }
    }

    private static (Finding Finding, bool CanGoOn) Try(Func<Finding> check)
    {
        try
        {
            return (check(), true);
        }
        catch (ModelFailureException error)
        {
            return (Finding.Fail(error.Message), false);
        }
    }
}
