namespace Dovecote;

/// <summary>
/// An automatic run that is one whole run of a sampler: for replicas that explore themselves, and for a model that an
/// earlier release had handed to one. Its checkpoint is a section of the whole run's, and its tables have its name.
/// </summary>
/// <param name="context">The whole run.</param>
/// <param name="method">The sampler.</param>
/// <param name="reason">Why it was chosen.</param>
internal sealed class SamplerStage(RunContext context, Method method, string reason) : RunStore
{
    private AutomaticOptions Options => (AutomaticOptions)context.Options;

    internal override bool KeepsCheckpoints => Options.Store!.KeepsCheckpoints;

    private string Section => $"stage {method.Name}";

    /// <summary>Null for a model that the engine is to take.</summary>
    public static SamplerStage? For(RunContext context, Target target) =>
        target is not Model ? new(context, TemperingMethod.Instance, "the replicas explore themselves, which only tempering can always use")
        : new Method[] { NestedMethod.Instance, TemperingMethod.Instance }.FirstOrDefault(method => EarlierRelease.Stage(context, method.Name).Count > 0) is { } begun
            ? new(context, begun, "an earlier release had begun it")
            : null;

    public AutomaticResult Run(Target target)
    {
        context.Checkpoints.Freeze();
        var (options, budget) = (Options, Options.MaxEvaluations ?? Plan.UsualBudget(target));
        RunOptions own = method == NestedMethod.Instance
            ? new NestedOptions { TargetError = options.TargetError, TargetEss = options.TargetEss, MaxEvaluations = budget, Search = options.Search }
            : new TemperingOptions { Chains = null, TargetError = options.TargetError, TargetEss = options.TargetEss, MaxEvaluations = budget, Search = options.Search };
        var result = method.Run(target, own with
        {
            Seed = EarlierRelease.Stage(context, method.Name).TryGetValue(CheckpointFormat.Identity, out var identity)
                ? long.Parse(State.Unpack(identity).ReadStrings().Chunk(2).First(pair => pair[0] == RunSettings.Seed.Name)[1], null)
                : options.Seed,
            Threads = options.Threads,
            OnNaN = options.OnNaN,
            Communicator = options.Communicator,
            Store = options.Store is null ? null : this,
            CheckpointInterval = options.CheckpointInterval,
            Cancellation = options.Cancellation,
            Progress = options.Progress,
            StateObserver = options.StateObserver,
            TaskObserver = options.TaskObserver,
            Spelling = options.Spelling,
        });
        context.Count(context.Team.IsRoot ? new() { Evaluations = result.Evaluations, Rejections = result.Rejections } : new());
        return Wrap(result, [.. result.Warnings.Except(context.Warnings)]);
    }

    internal override string TablePath(string name) => Options.Store!.TablePath($"{method.Name}.{name}");

    internal override StoredCheckpoint? LoadCheckpoint(Action<string> warn) =>
        context.Checkpoints.Section(Section) is { } saved ? new(saved.ReadInt32(), saved.ReadArray<byte>()) : null;

    internal override void SaveCheckpoint(StoredCheckpoint checkpoint) =>
        context.Checkpoints.SaveSection(Section, writer =>
        {
            writer.Write(checkpoint.Version);
            writer.WriteArray<byte>(checkpoint.State);
        });

    /// <summary>Snapshots go to the whole run's store. The final result is published by the whole run.</summary>
    internal override void Publish(RunResult result)
    {
        if (!result.IsComplete)
        {
            Options.Store!.Publish(Wrap(result, result.Warnings));
        }
    }

    private AutomaticResult Wrap(RunResult result, IReadOnlyList<string> warnings) =>
        new(result, [new(method.Name, reason, result.Evaluations, result.Evidence)])
        {
            Seed = Options.Seed,
            Digest = result.Digest,
            Fingerprint = result.Fingerprint,
            Evaluations = result.Evaluations,
            Rejections = result.Rejections,
            WrittenPrior = result.WrittenPrior,
            Warnings = warnings,
        };
}
