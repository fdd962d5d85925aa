namespace Dovecote;

/// <summary>Settings of <see cref="NestedSampling"/>.</summary>
public sealed record NestedOptions : RunOptions
{
    /// <summary>The live points that survive each step; a batch lives beside them. The default is 500.</summary>
    public int LivePoints { get; init; } = 500;

    /// <summary>
    /// Slice steps per dimension for each new point, or calls of a replica's own sampler. The default is 5.
    /// </summary>
    public int Repeats { get; init; } = 5;

    /// <summary>
    /// The run ends when the live points hold less than this share of the evidence. The default is 0.001.
    /// </summary>
    public double Precision { get; init; } = 0.001;

    /// <summary>
    /// The points replaced at once, and so the most workers kept busy. The default is a fifth of the live points.
    /// </summary>
    public int? BatchSize { get; init; }

    /// <summary>
    /// The most climbs in the search for peaks; 0 turns it off. By default it ends once little can be unseen, and costs
    /// no more than the sampler did.
    /// </summary>
    public int? Search { get; init; }

    /// <summary>Refines the evidence by importance sampling. The default is true.</summary>
    public bool Refine { get; init; } = true;

    /// <summary>Adds live points until <see cref="RunResult.Evidence"/> has this standard error or less.</summary>
    public double? TargetError { get; init; }

    /// <summary>Adds live points until every parameter has this effective sample size.</summary>
    public double? TargetEss { get; init; }

    /// <summary>Stops before a step that would be expected to pass this many evaluations.</summary>
    public long? MaxEvaluations { get; init; }

    internal Goals Goals => new(TargetError, TargetEss);

    internal int Batch => BatchSize ?? Math.Max(1, LivePoints / 5);
}
