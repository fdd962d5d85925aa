using Dovecote.Jags;
using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>A model in the BUGS language.</summary>
internal sealed class JagsSource : ModelSource
{
    private static readonly Setting<string[]> Monitor =
        Setting.Words(
            "monitor", "NAME,NAME", "The variables of a JAGS model to keep. [default: all but long computed ones]");

    private static readonly Setting<Answer?> ByNode =
        Setting.Choice<Answer>(
            "by-node", "Whether to sample a JAGS model one node at a time. [default: if it has many]");

    public static Setting<string?> Home { get; } =
        Setting.Path("jags", "DIR", "The folder that JAGS is installed under. [default: the first found]") with
        {
            MayChangeOnResume = true,
        };

    public override IEnumerable<Setting> Settings => [Home, Monitor, ByNode, .. WorkerSource.Common];

    public override bool Accepts(string? path) => HasExtension(path, ".bug", ".bugs", ".jags");

    public override Target Load(ModelRequest request) => JagsModel.Load(request.Path, new()
    {
        DataJson = DataFiles.ToJson(request.Settings.Get(RunToml.Data), allowsMissing: true),
        Monitor =
            [.. request.Settings.Get(Monitor).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))],
        ByNode = request.Settings.Get(ByNode) is { } answer ? answer == Answer.Yes : null,
        Home = request.Settings.Get(Home),
        Seed = request.Seed,
        Workers = WorkerSource.OptionsOf(request),
        Progress = request.Note,
    });
}
