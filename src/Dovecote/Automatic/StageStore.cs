namespace Dovecote;

/// <summary>
/// The store of one stage of an automatic run. Its checkpoint is a section of the whole run's, and its tables lie
/// beside those of the other stages.
/// </summary>
/// <param name="context">The whole run, which has a store.</param>
/// <param name="stage">Part of the format: it may never change.</param>
/// <param name="onSnapshot">Publishes what an unfinished stage has so far.</param>
internal sealed class StageStore(RunContext context, string stage, Action<RunResult> onSnapshot) : RunStore
{
    internal override bool KeepsCheckpoints => context.Options.Store!.KeepsCheckpoints;

    private string Section => $"stage {stage}";

    internal override string TablePath(string name) => context.Options.Store!.TablePath($"{stage}.{name}");

    internal override StoredCheckpoint? LoadCheckpoint(Action<string> warn) =>
        context.Checkpoints.Section(Section) is { } saved ? new(saved.ReadInt32(), saved.ReadArray<byte>()) : null;

    internal override void SaveCheckpoint(StoredCheckpoint checkpoint) =>
        context.Checkpoints.SaveSection(Section, writer =>
        {
            writer.Write(checkpoint.Version);
            writer.WriteArray<byte>(checkpoint.State);
        });

    internal override void Publish(RunResult result)
    {
        if (!result.IsComplete)
        {
            onSnapshot(result);
        }
    }
}
