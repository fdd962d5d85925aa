namespace Dovecote;

/// <summary>Settings of <see cref="AutomaticSampling"/>.</summary>
public sealed record AutomaticOptions : RunOptions
{
    /// <summary>The standard error of log Z to reach. The default is 0.05.</summary>
    public double TargetError { get; init; } = 0.05;

    /// <summary>The effective sample size that every parameter must have. The default is 1,000.</summary>
    public double TargetEss { get; init; } = 1000;

    /// <summary>The budget of all the stages together. The default is 200 million.</summary>
    public long? MaxEvaluations { get; init; }

    /// <summary>
    /// The most climbs in a search for peaks; 0 turns it off. By default it ends once little can be unseen.
    /// </summary>
    public int? Search { get; init; }
}
