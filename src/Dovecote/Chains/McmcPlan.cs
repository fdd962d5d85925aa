using Dovecote.Explorers;

namespace Dovecote;

/// <summary>The user's options, checked, with their defaults settled for one target.</summary>
internal sealed class McmcPlan
{
    /// <summary>Chains that need over a thousand times the draws asked for are stuck.</summary>
    private const int MaxDoublings = 10;

    private int _doublings;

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

    /// <summary>The target in the coordinates that chains start in.</summary>
    public Target Sampled { get; }

    public Explorer? Explorer { get; }

    public Superchains Superchains { get; }

    /// <summary>The steps of each chain, warm-up included.</summary>
    public long Steps => Options.Warmup + ((Options.Draws << _doublings) * Options.Thin);

    /// <summary>Doubles the draws, if there is a goal and they have not been doubled too often.</summary>
    public bool TryDouble()
    {
        var doubles = Options.TargetEss is not null && _doublings < MaxDoublings && Steps < long.MaxValue / 2;
        _doublings += doubles ? 1 : 0;
        return doubles;
    }

    /// <summary>The draws that each chain has kept after some steps.</summary>
    public long DrawsAfter(long steps) => Math.Max(0, steps - Options.Warmup) / Options.Thin;
}
