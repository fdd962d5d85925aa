using Dovecote.Workers;

namespace Dovecote.Grpc;

/// <summary>Workers behind gRPC servers, each of which holds many replicas.</summary>
public static class GrpcWorker
{
    /// <summary>
    /// The target that running servers define: a <see cref="ReplicaSource"/> for a sampler, or a <see cref="Model"/>
    /// for a density-only worker. Dispose of it after use; the servers keep running.
    /// </summary>
    /// <param name="addresses">
    /// Each is HOST:PORT, https://HOST:PORT or unix:PATH. Replicas go round them in turn.
    /// </param>
    /// <param name="options">Timeouts and other settings.</param>
    /// <param name="tls">Certificates for https addresses.</param>
    public static Target Connect(IReadOnlyList<string> addresses, WorkerOptions? options = null, TlsOptions? tls = null)
    {
        ArgumentNullException.ThrowIfNull(addresses);
        options ??= new();
        options.Validate();
        InvalidInputException.ThrowUnless(addresses.Count > 0, "No gRPC address was given.");
        InvalidInputException.ThrowUnless(
            options.Data is null, "A running server has its own data. Give the file to the server when you start it.");
        var endpoints = addresses.Select(Endpoint.Parse).ToArray();
        InvalidInputException.ThrowUnless(
            tls is null || endpoints.All(endpoint => endpoint.IsSecure),
            "Certificates were given, but not every address uses TLS. Write them as https://HOST:PORT.");

        // A density gets at least one evaluator on each server.
        var evaluators = Math.Max(endpoints.Length, options.MaxEvaluators ?? Environment.ProcessorCount);
        var transport = new Transport(endpoints.Length, i => new(endpoints[i], tls), options);
        return WorkerTarget.Open(transport, options with { MaxEvaluators = evaluators });
    }

    /// <summary>As <see cref="Connect"/>, but Dovecote starts the servers, and ends them with the target.</summary>
    /// <param name="command">
    /// A program and its arguments. <c>{address}</c> becomes unix:PATH, a private socket to listen on; or <c>{port}</c>
    /// a free port of 127.0.0.1. <c>{data}</c> is filled in too. Quotes group words; no shell is involved.
    /// </param>
    /// <param name="options">Timeouts, the number of servers and other settings.</param>
    public static Target Start(string command, WorkerOptions? options = null)
    {
        options ??= new();
        var launcher = new Launcher(CommandWords.Split(command), options);
        return WorkerTarget.Open(
            new Transport(options.Processes ?? 1, i => Server.Start(launcher, i), options, launcher), options);
    }

    /// <summary>
    /// Opens a server when a replica first needs it, so that an MPI rank starts none that it does not use.
    /// </summary>
    private sealed class Transport(
        int count, Func<int, Server> open, WorkerOptions options, Launcher? launcher = null) : ITransport
    {
        private readonly Server?[] _servers = new Server?[count];

        public IEnumerable<string> SamplerWarnings => [];

        public Connection Connect(int replica, long seed)
        {
            lock (_servers)
            {
                return new GrpcConnection(_servers[replica % count] ??= open(replica % count), replica, seed, options);
            }
        }

        public void Dispose()
        {
            Array.ForEach(_servers, server => server?.Dispose());
            launcher?.Dispose();
        }
    }
}
