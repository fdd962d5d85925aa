using Dovecote.Explorers;

namespace Dovecote;

/// <summary>The user's options, checked, with their defaults settled for one target.</summary>
internal sealed class McmcPlan
{
    public McmcPlan(Target target, McmcOptions options)
    {
        Options = options;
        Model = target as Model;
        InvalidInputException.ThrowUnless(
            Model is not null || options.Explorer is null,
            "Replicas that explore themselves take no explorer: Dovecote cannot see their states.");
        var wanted = options.Explorer ?? (Model is { HasGradient: true } ? new Nuts() : null);
        Explorer = Model is null ? null : Explorer.For(Model, wanted, options.Spelling);
        Sampled = Explorer?.NeedsGradient == true ? Model!.Unbounded() : target;
        Superchains = new(options.Chains, canShareStarts: Model is not null);
    }

    public McmcOptions Options { get; }

    /// <summary>The user's model; null for replicas that explore themselves.</summary>
    public Model? Model { get; }

    /// <summary>The target in the coordinates that chains move in.</summary>
    public Target Sampled { get; }

    public Explorer? Explorer { get; }

    public Superchains Superchains { get; }

    /// <summary>The steps of each chain, warm-up included.</summary>
    public long Steps => Options.Warmup + (Options.Draws * Options.Thin);

    /// <summary>The draws that each chain has kept after some steps.</summary>
    public long DrawsAfter(long steps) => Math.Max(0, steps - Options.Warmup) / Options.Thin;
}
