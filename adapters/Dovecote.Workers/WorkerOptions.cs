namespace Dovecote.Workers;

/// <summary>Settings for workers over either transport.</summary>
public sealed record WorkerOptions
{
    /// <summary>
    /// The longest wait for a response; <see cref="System.Threading.Timeout.InfiniteTimeSpan"/> waits for ever.
    /// The default is one minute for a worker's first response and ten minutes for each later one.
    /// </summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>
    /// How many density-only workers share the evaluations (by default up to one for each core), or how many gRPC
    /// servers to start (by default one). Samplers over standard streams always have one process for each replica.
    /// </summary>
    public int? Processes { get; init; }

    /// <summary>
    /// Stan-style JSON. It is written to a temporary file, whose path replaces <c>{data}</c> in the command.
    /// </summary>
    public string? Data { get; init; }

    /// <summary>The folder in which the command runs. The default is the current one.</summary>
    public string? Folder { get; init; }

    /// <summary>Environment variables to set for the command, on top of this process's own.</summary>
    public IReadOnlyDictionary<string, string> Environment { get; init; } = new Dictionary<string, string>();

    /// <summary>Receives a copy of the workers' standard error. By default only a failure shows its end.</summary>
    public Stream? Log { get; init; }

    /// <summary>Stands for the number of cores, where density-only workers are started as they are needed.</summary>
    internal int? MaxEvaluators { get; init; }

    /// <summary>
    /// The run's seed and this rank's first replica. The worker asked what it can do then serves that replica.
    /// </summary>
    internal (long RunSeed, int Replica)? First { get; init; }

    /// <summary>Ends the wait for that first worker. Later waits go on, so that workers can save their state.</summary>
    internal CancellationToken Cancellation { get; init; }

    /// <summary>Further temporary files, each with the placeholder that its path replaces.</summary>
    internal IReadOnlyList<(string Placeholder, string Text)> Files { get; init; } = [];

    /// <summary>
    /// For a bridge: words an error that it reports at its start, which is a fault of the user's input.
    /// </summary>
    internal Func<string, string>? Refusal { get; init; }

    /// <summary>For a bridge: the column for a name that it announces.</summary>
    internal Func<string, string> ColumnOf { get; init; } = name => name;

    /// <summary>For a bridge: further files, from the announced names and the draws.</summary>
    internal Func<IReadOnlyList<string>, Draws, IEnumerable<OwnFile>>? OwnFiles { get; init; }

    internal TimeSpan Patience(bool isFirstResponse) => Timeout switch
    {
        null => TimeSpan.FromMinutes(isFirstResponse ? 1 : 10),
        { } limit when limit == System.Threading.Timeout.InfiniteTimeSpan => TimeSpan.MaxValue,
        { } limit => limit,
    };

    internal void Validate()
    {
        InvalidInputException.ThrowUnless(Patience(true) > TimeSpan.Zero, "The workers' timeout must be positive.");
        Limits.Require("The number of processes", Processes ?? 1, 1, Limits.Threads);
    }
}
