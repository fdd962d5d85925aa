namespace Dovecote;

/// <summary>Options that mean the same in several methods, each of which binds them to its own record.</summary>
internal static class SharedSettings
{
    public static Setting<NaNPolicy?> OnNaN { get; } =
        Setting.Choice<NaNPolicy>("on-nan", "Whether a NaN from the model stops the run or counts as impossible.") with
        {
            Property = "OnNaN",
        };

    public static Setting<bool> NoRefine { get; } =
        Setting.Switch("no-refine", "Keep the sampler's own log Z, without refining it by importance sampling.") with
        {
            Opposite = "refine",
        };

    public static Setting<int?> Search { get; } =
        Setting.Integer(
            "search", "The most climbs in the search for peaks; 0 turns it off. [default: by the run's size]", 0) with
        {
            Property = "Search",
            MayChangeOnResume = true,
        };

    public static Setting<double?> TargetEss { get; } =
        Setting.Positive("target-ess", "Goal: stop when every parameter has this effective sample size.", "N") with
        {
            MayChangeOnResume = true,
        };

    public static Setting<double?> TargetError { get; } =
        Setting.Positive("target-error", "Goal: stop when log Z has this standard error.") with
        {
            MayChangeOnResume = true,
        };

    public static Setting<long?> MaxEvaluations { get; } =
        Setting.Long("max-evaluations", "Never make more evaluations than this.", 1) with
        {
            Property = "MaxEvaluations",
            MayChangeOnResume = true,
        };
}
