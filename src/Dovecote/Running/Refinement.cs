namespace Dovecote;

/// <summary>A second estimate of the evidence, by importance sampling from a mixture fitted to the draws.</summary>
public sealed class Refinement
{
    internal Refinement()
    {
    }

    /// <summary>The estimate, trusted or not; null if none could be made.</summary>
    public Evidence? Estimate { get; internal init; }

    /// <summary>Whether the estimate passed every check, and so replaces the sampler's own.</summary>
    public bool Accepted => Estimate is not null && Refusal is null;

    /// <summary>Why the sampler's estimate stands, if it does.</summary>
    public string? Refusal { get; internal init; }

    /// <summary>The effective size of the importance weights.</summary>
    public double EffectiveSize { get; internal init; }

    /// <summary>The Pareto shape of the largest weights.</summary>
    public double ParetoK { get; internal init; }

    /// <summary>The evaluations spent.</summary>
    public long Evaluations { get; internal init; }

    /// <summary>Whether the result's draws are resampled from the refinement, in place of the sampler's.</summary>
    internal bool GaveDraws { get; set; }

    /// <summary>The sampler's warnings about its own estimate and draws, of which the result uses neither.</summary>
    internal IReadOnlyList<string> AnsweredWarnings { get; set; } = [];
}
