using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Settings of <see cref="SequentialMonteCarlo"/>.</summary>
public sealed record SmcOptions : RunOptions
{
    /// <summary>
    /// The particles that move at once, and so the most workers kept busy. A population grows beyond this if the goals
    /// need it to. The default is 1,024.
    /// </summary>
    public int Particles { get; init; } = 1024;

    /// <summary>The standard error of log Z to reach. The default is 0.05.</summary>
    public double TargetError { get; init; } = 0.05;

    /// <summary>The effective sample size that every parameter must have. The default is 1,000.</summary>
    public double TargetEss { get; init; } = 1000;

    /// <summary>
    /// The most calls of the likelihood, or steps of a worker. The default is 200 million, or 10 million steps.
    /// </summary>
    public long? MaxEvaluations { get; init; }

    /// <summary>
    /// The climbs in the search for peaks; 0 turns it off. By default it ends once little can be unseen.
    /// </summary>
    public int? Search { get; init; }

    /// <summary>The kernel for a model, beside the jumps. The default is the one that suits it.</summary>
    public Explorer? Explorer { get; init; }
}
