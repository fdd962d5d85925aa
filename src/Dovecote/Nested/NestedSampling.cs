namespace Dovecote;

/// <summary>Nested sampling (Skilling 2006).</summary>
public static class NestedSampling
{
    /// <summary>Estimates a target's evidence and samples it.</summary>
    public static NestedResult Run(Target target, NestedOptions? options = null) =>
        NestedMethod.Instance.Run(target, options);
}
