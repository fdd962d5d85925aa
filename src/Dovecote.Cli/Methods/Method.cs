using Dovecote.Explorers;

namespace Dovecote.Cli;

/// <summary>A sampler as the command offers it.</summary>
internal abstract class Method(string name, string description)
{
    public static IReadOnlyList<Method> All => [new TemperingMethod(), new NestedMethod(), new McmcMethod()];

    public string Name => name;

    public string Description => description;

    /// <summary>The settings of this method alone.</summary>
    public abstract IEnumerable<Setting> Settings { get; }

    /// <summary>Every setting that a run of this method takes.</summary>
    public IEnumerable<Setting> AllSettings => [ModelSource.Model, .. Settings, .. Common.All, .. ModelSource.Flags];

    /// <summary>
    /// Groups of settings that say the same thing, so that a flag for one overrides them all in a file.
    /// </summary>
    public virtual IEnumerable<Setting[]> Alternatives => [ModelSource.Selectors];

    /// <summary>What the invariance check calls a step and a task.</summary>
    public abstract (string Step, string Task) Nouns { get; }

    /// <summary>Options for a very short run that still passes through every stage.</summary>
    public abstract RunOptions Briefest { get; }

    protected static Setting<Explorer?> ExplorerSetting { get; } = new(
        "explorer",
        "NAME",
        $"The kernel: {string.Join(", ", Explorer.Names)}; or such as nuts:accept=0.95 or nuts+slice. " +
        "[default: the one that suits the model]",
        words => words is [.., var word] ? Explorer.FromName(word) : null);

    protected static Setting<bool> NoRefine { get; } =
        Setting.Switch("no-refine", "Keep the sampler's own log Z, without refining it by importance sampling.");

    /// <summary>The method's own options. It may add to the settings what follows from them, for run.toml.</summary>
    public abstract RunOptions Options(Settings settings);

    /// <summary>Runs with options that came from <see cref="Options"/>.</summary>
    public abstract RunResult Run(Target target, RunOptions options);

    /// <summary>The lines of the closing summary that are particular to the method.</summary>
    public abstract IEnumerable<(string Label, string Value)> Facts(RunResult result);
}
