using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>The settings that the command adds to those of every method.</summary>
internal static class Common
{
    public static Setting<bool> CheckInvariance { get; } =
        Setting.Switch(
            "check-invariance", "First compare the opening steps with a serial run, to catch races in the model.") with
        {
            IsRecorded = false,
        };

    public static Setting<bool> AllowEdits { get; } =
        Setting.Switch(
            "allow-edits",
            "Go on after an edit to the model's source, if its saved points still give the saved values.") with
        {
            IsRecorded = false,
            MayChangeOnResume = true,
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

    /// <summary>Every setting that the command for a method takes.</summary>
    public static IEnumerable<Setting> AllOf(Method method) =>
    [
        RunToml.Model, .. method.Settings, .. RunSettings.All,
        MpiOption.Setting, CheckInvariance, Out, Config, Quiet, Json, .. ModelSource.Flags,
    ];

    /// <summary>The settings in a file.</summary>
    public static Settings Read(string path, Method method) =>
        RunToml.Read(path, method, [.. AllOf(method).Where(setting => setting != Config)]);
}
