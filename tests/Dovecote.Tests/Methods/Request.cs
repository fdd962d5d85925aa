namespace Dovecote.Tests.Methods;

/// <summary>What a user may ask of any method, and change on resuming. Null leaves the method's default.</summary>
internal sealed record Request(double? Error = null, double? Ess = null, long? Budget = null, int? Search = null)
{
    public long Seed { get; init; } = 1;

    public RunStore? Store { get; init; }

    public CancellationToken Cancellation { get; init; }

    public RunResult Run(string method, Target target) => MethodCatalogue.Find(method)!
        .Run(target, Options(method) with { Seed = Seed, Store = Store, Cancellation = Cancellation });

    /// <summary>The samplers are small, to be quick.</summary>
    private RunOptions Options(string method) => method switch
    {
        "run" => new AutomaticOptions
        { TargetError = Error ?? 0.05, TargetEss = Ess ?? 1000, MaxEvaluations = Budget, Search = Search },
        "importance" => new ImportanceOptions
        { TargetError = Error ?? 0.01, TargetEss = Ess ?? 1000, MaxEvaluations = Budget, Search = Search },
        "smc" => new SmcOptions { Particles = 256 } with
        { TargetError = Error ?? 0.05, TargetEss = Ess ?? 1000, MaxEvaluations = Budget, Search = Search },
        "nested" => new NestedOptions
        { LivePoints = 100, TargetError = Error, TargetEss = Ess, MaxEvaluations = Budget, Search = Search },
        "pt" => new TemperingOptions { TargetError = Error, TargetEss = Ess, MaxEvaluations = Budget, Search = Search },
        _ => new McmcOptions { Warmup = 200, Draws = 100, TargetEss = Ess },
    };
}
