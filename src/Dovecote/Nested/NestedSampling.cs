namespace Dovecote;

/// <summary>Nested sampling (Skilling 2006).</summary>
public static class NestedSampling
{
    /// <summary>Estimates a target's evidence and samples it.</summary>
    public static NestedResult Run(Target target, NestedOptions? options = null)
    {
        options ??= new();
        options.Validate();
        var identity = Text.Of($"nested, {options.LivePoints} live points, batch {options.Batch}, ") +
            Text.Of($"{options.Repeats} repeats, precision {options.Precision}");
        return RunContext.Execute(
            target, options, identity, context => new NestedRun(context, target, options).Finish());
    }
}
