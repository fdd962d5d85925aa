namespace Dovecote;

/// <summary>What a finished sampler hands to the <see cref="Crosscheck"/>. It is the same on every rank.</summary>
/// <param name="Model">The user's model.</param>
/// <param name="Sampled">That model in the coordinates that the sampler moved in.</param>
/// <param name="Posterior">Weighted points in those coordinates.</param>
internal sealed record SamplerOutput(Model Model, Model Sampled, WeightedPoints Posterior)
{
    /// <summary>The most climbs, if the user said.</summary>
    public required int? Search { get; init; }

    public required bool Refines { get; init; }

    /// <summary>Names, in a note, the outputs that stay the sampler's when its draws are replaced.</summary>
    public required string OwnOutputs { get; init; }

    /// <summary>What the refinement is to reach, besides its own aims.</summary>
    public Goals Goals { get; init; }

    /// <summary>For the whole run.</summary>
    public long MaxEvaluations { get; init; } = long.MaxValue;
}
