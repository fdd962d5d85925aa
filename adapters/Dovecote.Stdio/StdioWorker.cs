using Dovecote.Workers;

namespace Dovecote.Stdio;

/// <summary>Workers that talk over their standard input and output, one process for each replica.</summary>
public static class StdioWorker
{
    /// <summary>
    /// The target that a worker program defines: a <see cref="ReplicaSource"/> for a sampler, or a <see cref="Model"/>
    /// for a density-only worker. One process is started now, to learn which. Dispose of the target after use.
    /// </summary>
    /// <param name="command">
    /// A program and its arguments, in which <c>{seed}</c>, <c>{replica}</c> and <c>{data}</c> are filled in. Quotes
    /// group words; no shell is involved.
    /// </param>
    /// <param name="options">Timeouts and other settings.</param>
    public static Target Start(string command, WorkerOptions? options = null) =>
        Start(CommandWords.Split(command), options);

    /// <inheritdoc cref="Start(string, WorkerOptions?)"/>
    public static Target Start(IReadOnlyList<string> command, WorkerOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(command);
        options ??= new();
        return WorkerTarget.Open(new Transport(command, options), options);
    }

    private sealed class Transport(IReadOnlyList<string> command, WorkerOptions options) : ITransport
    {
        private const string Unseeded =
            "The worker's command has no {seed}, " +
            "so replicas may share their random numbers and --seed has no effect. " +
            "Put {seed} where the worker takes its seed.";

        private readonly Launcher _launcher = new(command, options);
        private ChildOutput _output = ChildOutput.Pipe;
        private bool _hasStarted;

        public IEnumerable<string> SamplerWarnings => _launcher.Mentions("{seed}") ? [] : [Unseeded];

        /// <summary>The first worker is started alone, and shows whether the rest need a terminal.</summary>
        public Connection Connect(int replica, long seed)
        {
            ChildProcess Start() =>
                _launcher.Start(_output, ("{seed}", Text.Of($"{seed}")), ("{replica}", Text.Of($"{replica}")));

            ChildProcess Restart()
            {
                _output = ChildOutput.Terminal;
                return Start();
            }

            var isFirst = !Interlocked.Exchange(ref _hasStarted, true);
            return new StdioConnection(_launcher, Start(), options, isFirst ? Restart : null);
        }

        public void Dispose() => _launcher.Dispose();
    }
}
