namespace Dovecote;

/// <summary>Settings of a <see cref="JumpRun"/>, which only an automatic run starts.</summary>
internal sealed record JumpOptions : RunOptions
{
    public Parts? Parts { get; init; }

    public Goals Goals { get; init; }

    public long MaxEvaluations { get; init; }

    /// <summary>Where earlier stages found mass, in unbounded coordinates.</summary>
    public IReadOnlyList<Component> Peaks { get; init; } = [];
}

internal sealed class JumpResult : RunResult
{
    /// <summary>Whether the goals are so far off that another method had better be tried.</summary>
    public bool IsHopeless { get; init; }

    internal override Method Method => JumpMethod.Instance;
}

/// <summary>A stage of dovecote run. It has no command of its own, and so no flags.</summary>
internal sealed class JumpMethod() : Method<JumpOptions, JumpResult>(
    "jumps", "Jumps between peaks", "the evidence and draws of a model whose parts can change places.")
{
    public static JumpMethod Instance { get; } = new();

    public override IEnumerable<Setting> Settings => [];

    public override IEnumerable<string> Stages => [JumpRun.Annealing, JumpRun.Jumping];

    public override RunOptions Briefest => Defaults;

    protected override IEnumerable<(string Name, Func<JumpResult, object?> Value)> SummaryFields => [];

    protected override JumpResult Sample(Target target, JumpOptions options) => RunContext.Execute(
        target, options, new(this), context => new JumpRun(context, (Model)target, options).Finish());
}
