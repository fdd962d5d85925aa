namespace Dovecote;

/// <summary>
/// What is known of the prior within a density that is written as one whole. The names are in summaries.
/// </summary>
internal enum PriorStatus
{
    Proper,

    /// <summary>It was given separately, so the evidence is the marginal likelihood already.</summary>
    Given,
    Improper,

    /// <summary>It cannot be told from the likelihood, or cannot be integrated.</summary>
    Unclear,

    /// <summary>There is no text to read it from.</summary>
    Unread,
}

internal sealed record WrittenPrior(PriorStatus Status)
{
    /// <summary>The log of its integral.</summary>
    public Evidence? Mass { get; init; }

    /// <summary>Why there is no mass, and what to change.</summary>
    public string? Warning { get; init; }

    /// <summary>Each term of the density, with its side and its line.</summary>
    public IReadOnlyList<string> Lines { get; init; } = [];

    /// <summary>Writes a point that is spread roughly as the prior is.</summary>
    public Action<RandomStream, double[]>? Draw { get; init; }
}

/// <summary>
/// A model whose prior and likelihood are written as one density, as in Stan. The answers depend on the model alone,
/// so every rank finds the same, and they are kept.
/// </summary>
internal interface IWrittenModel
{
    /// <exception cref="ModelFailureException">The density's integral is plainly infinite.</exception>
    void RequireProperPosterior(CancellationToken cancellation);

    WrittenPrior Prior(CancellationToken cancellation);
}
