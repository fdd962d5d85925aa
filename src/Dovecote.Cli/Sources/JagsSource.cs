using Dovecote.Jags;
using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>A model in the BUGS language.</summary>
internal sealed class JagsSource : ModelSource
{
    private static readonly Setting<string[]> Monitor =
        Setting.Words(
            "monitor", "NAME,NAME", "The variables of a JAGS model to keep. [default: all but long computed ones]");

    private static readonly Setting<Answer?> LongArrays =
        Setting.Choice<Answer>(
            "long-arrays", "Whether to keep a JAGS model's computed arrays of over 20 elements. [default: no]");

    private static readonly Setting<Answer?> ByNode =
        Setting.Choice<Answer>(
            "by-node", "Whether to sample a JAGS model one node at a time. [default: if it has many]");

    public static Setting<string?> Home { get; } =
        Setting.Path("jags", "DIR", "The folder that JAGS is installed under. [default: the first found]") with
        {
            MayChangeOnResume = true,
        };

    public override IEnumerable<Setting> Settings => [Home, Monitor, LongArrays, ByNode, .. WorkerSource.Common];

    public override bool Accepts(string? path) => HasExtension(path, ".bug", ".bugs", ".jags");

    public override Target Load(ModelRequest request)
    {
        var settings = request.Settings;
        bool? Says(Setting<Answer?> setting) => settings.Get(setting) is { } answer ? answer == Answer.Yes : null;

        // Every new run records this, so a folder without it is older, and must go on with the columns that it has.
        if (!request.IsResumed && !settings.Has(LongArrays))
        {
            settings.Set(LongArrays, ["no"]);
        }

        return JagsModel.Load(request.Path, new()
        {
            DataJson = DataFiles.ToJson(settings.Get(RunToml.Data), allowsMissing: true),
            Monitor = [.. settings.Get(Monitor).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))],
            LongArrays = Says(LongArrays),
            ByNode = Says(ByNode),
            Home = settings.Get(Home),
            Seed = request.Seed,
            Workers = WorkerSource.OptionsOf(request),
            Progress = request.Note,
        });
    }
}
