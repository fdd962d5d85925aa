using Dovecote.Beast;
using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>A BEAST 2 analysis.</summary>
internal sealed class BeastSource : ModelSource
{
    public static Setting<string?> Home { get; } =
        Setting.Path("beast", "DIR", "The folder of a BEAST 2.7. [default: the first found]") with
        {
            MayChangeOnResume = true,
        };

    public override IEnumerable<Setting> Settings => [Home, .. WorkerSource.Common];

    public override bool Accepts(string? path) => HasExtension(path, ".xml");

    public override Target Load(ModelRequest request)
    {
        InvalidInputException.ThrowUnless(
            !request.Settings.Has(RunToml.Data), "A BEAST analysis holds its own data, so it takes no --data.");
        return BeastAnalysis.Load(
            request.Path, request.Settings.Get(Home), request.Seed, WorkerSource.OptionsOf(request), request.Note);
    }
}
