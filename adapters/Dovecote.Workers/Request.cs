namespace Dovecote.Workers;

/// <summary>One request to a worker: a command, and at most one kind of argument.</summary>
internal readonly ref struct Request(string command)
{
    public const string LogPotential = "log_potential";
    public const string CallSampler = "call_sampler!";
    public const string ExploreAbove = "explore_above!";
    public const string Draw = "draw";
    public const string Save = "save";
    public const string Load = "load";
    public const string Reseed = "reseed";
    public const string Tune = "tune!";
    public const string Record = "record";

    private static readonly double[] TargetBeta = [1];

    /// <summary>
    /// What a sampler is asked first. Some of Pigeons.jl's workers rely on exploring first, and beta 1 is the only
    /// level that every path has.
    /// </summary>
    public static Request Opening => new(CallSampler) { Numbers = TargetBeta };

    public string Command => command;

    /// <summary>A beta, a threshold, or points one after another.</summary>
    public ReadOnlySpan<double> Numbers { get; init; }

    /// <summary>How many points <see cref="Numbers"/> holds.</summary>
    public int Rows { get; init; } = 1;

    public ReadOnlySpan<byte> State { get; init; }

    /// <summary>A seed, or the number of a record.</summary>
    public long? Seed { get; init; }
}
