namespace Dovecote.Cli;

/// <summary>dovecote nested.</summary>
internal sealed class NestedMethod() : Method("nested", "Nested sampling: the evidence, and draws from every mode.")
{
    private const int ModesShown = 8;

    private static readonly NestedOptions Defaults = new();

    private static readonly Setting<int?> Live =
        Setting.Integer("live", "The number of live points.", 2, Limits.LivePoints) with
        {
            Default = Text.Of($"{Defaults.LivePoints}"),
        };

    private static readonly Setting<int?> Repeats =
        Setting.Integer("repeats", "Slice steps per dimension for each new point.", 1) with
        {
            Default = Text.Of($"{Defaults.Repeats}"),
        };

    private static readonly Setting<double?> Precision =
        Setting.Positive("precision", "Stop when the live points hold less than this share of the evidence.") with
        {
            Default = Text.Of($"{Defaults.Precision}"),
        };

    private static readonly Setting<int?> Batch =
        Setting.Integer(
            "batch",
            "Points replaced at once: the most workers kept busy. [default: follows --live]",
            1,
            Limits.LivePoints);

    public override IEnumerable<Setting> Settings => [Live, Repeats, Precision, Batch, NoRefine];

    public override (string Step, string Task) Nouns => ("step", "replica");

    public override RunOptions Briefest => new NestedOptions { LivePoints = 50 };

    public override RunOptions Options(Settings settings)
    {
        var options = new NestedOptions
        {
            LivePoints = settings.Get(Live)!.Value,
            Repeats = settings.Get(Repeats)!.Value,
            Precision = settings.Get(Precision)!.Value,
            BatchSize = settings.Get(Batch),
            Refine = !settings.Get(NoRefine),
        };
        options.Validate();
        return options;
    }

    public override RunResult Run(Target target, RunOptions options) =>
        NestedSampling.Run(target, (NestedOptions)options);

    public override IEnumerable<(string Label, string Value)> Facts(RunResult result)
    {
        var nested = (NestedResult)result;
        yield return ("information", Text.Of($"{nested.Information:F2} nats; effective sample size {nested.EffectiveSize:N0}"));
        yield return ("insertion test", $"p = {TextTable.Number(nested.InsertionPValue, "G2")}");
        if (nested.Modes.Count > 1)
        {
            var masses =
                string.Join(", ", nested.Modes.Take(ModesShown).Select(mode => TextTable.Number(mode.Mass, "F3")));
            var more = nested.Modes.Count > ModesShown ? ", ..." : "";
            yield return ("modes", Text.Of($"{nested.Modes.Count}, with masses {masses}{more}"));
        }
    }
}
