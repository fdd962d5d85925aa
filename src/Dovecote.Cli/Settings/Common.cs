namespace Dovecote.Cli;

/// <summary>The settings that every method takes.</summary>
internal static class Common
{
    private const double MostSeconds = 1e9;

    private static readonly RunOptions Defaults = new McmcOptions();

    public static Setting<long?> Seed { get; } =
        Setting.Long(
            "seed", "Decides every random number.", long.MinValue) with
        {
            Default = Text.Of($"{Defaults.Seed}"),
        };

    public static Setting<int?> Threads { get; } =
        Setting.Integer(
            "threads", "The most threads; results do not depend on it. [default: the cores]", 1, Limits.Threads) with
        {
            MayChangeOnResume = true,
        };

    public static Setting<NaNPolicy?> OnNaN { get; } =
        Setting.Choice<NaNPolicy>("on-nan", "Whether a NaN from the model stops the run or counts as impossible.") with
        {
            Default = "fail",
        };

    public static Setting<double?> CheckpointInterval { get; } =
        Setting.Positive("checkpoint-interval", "The longest time between checkpoints.", "SECONDS", mayBeZero: true) with
        {
            Default = Text.Of($"{Defaults.CheckpointInterval.TotalSeconds}"),
            MayChangeOnResume = true,
        };

    public static Setting<bool> CheckInvariance { get; } =
        Setting.Switch(
            "check-invariance", "First compare the opening steps with a serial run, to catch races in the model.") with
        {
            IsRecorded = false,
        };

    public static Setting<string?> Out { get; } =
        Setting.Path("out", "DIR", "The run folder. [default: a new one under results/, linked as results/latest]") with
        {
            IsRecorded = false,
        };

    public static Setting<string?> Config { get; } =
        Setting.Path("config", "run.toml", "Read settings from a file; flags override it.") with { IsRecorded = false };

    public static Setting<bool> Quiet { get; } =
        Setting.Switch("quiet", "Print only warnings and errors.") with
        {
            IsRecorded = false,
            MayChangeOnResume = true,
        };

    public static Setting<bool> Json { get; } =
        Setting.Switch("json", "Print summary.json, and nothing else, on standard output.") with
        {
            IsRecorded = false,
            MayChangeOnResume = true,
        };

    public static IEnumerable<Setting> All =>
        [Seed, Threads, MpiOption.Setting, OnNaN, CheckpointInterval, CheckInvariance, Out, Config, Quiet, Json];

    /// <summary>A method's options with these settings applied.</summary>
    public static RunOptions Apply(RunOptions options, Settings settings, Communicator? communicator) => options with
    {
        Seed = settings.Get(Seed)!.Value,
        Threads = settings.Get(Threads) ?? MpiOption.DefaultThreads(communicator),
        OnNaN = settings.Get(OnNaN)!.Value,
        CheckpointInterval = TimeSpan.FromSeconds(Math.Min(settings.Get(CheckpointInterval)!.Value, MostSeconds)),
        Communicator = communicator,
    };
}
