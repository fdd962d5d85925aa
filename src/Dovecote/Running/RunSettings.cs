namespace Dovecote;

/// <summary>The options that every method takes, from every caller.</summary>
internal static class RunSettings
{
    private static readonly RunOptions Defaults = new Plain();

    public static Setting<long?> Seed { get; } =
        Setting.Long("seed", "Decides every random number.", long.MinValue)
            .Bind(Defaults, nameof(Defaults.Seed), o => o.Seed, (o, seed) => o with { Seed = seed!.Value });

    public static Setting<int?> Threads { get; } =
        Setting.Integer(
            "threads",
            "The most threads; results do not depend on it. [default: the cores for the command, else 1]",
            1,
            Limits.Threads)
            .Bind(Defaults, nameof(Defaults.Threads), o => o.Threads, (o, n) => o with { Threads = n!.Value }) with
        {
            Default = null,
            MayChangeOnResume = true,
        };

    public static Setting<NaNPolicy?> OnNaN { get; } =
        SharedSettings.OnNaN
            .Bind(Defaults, nameof(Defaults.OnNaN), o => o.OnNaN, (o, policy) => o with { OnNaN = policy!.Value });

    public static Setting<double?> CheckpointInterval { get; } =
        Setting.Positive("checkpoint-interval", "The longest time between checkpoints.", "SECONDS", mayBeZero: true)
            .Bind(
                Defaults,
                nameof(Defaults.CheckpointInterval),
                o => Math.Max(0, o.CheckpointInterval.TotalSeconds),
                (o, seconds) => o with { CheckpointInterval = Clock.Span(seconds!.Value) }) with
        {
            MayChangeOnResume = true,
        };

    public static IEnumerable<Setting> All => [Seed, Threads, OnNaN, CheckpointInterval];

    private sealed record Plain : RunOptions;
}
