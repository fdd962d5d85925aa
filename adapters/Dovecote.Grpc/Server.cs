using System.Net.Sockets;
using Dovecote.Workers;
using Grpc.Net.Client;

namespace Dovecote.Grpc;

/// <summary>The channel to one server, and its process if Dovecote started it.</summary>
internal sealed class Server : IDisposable
{
    /// <summary>A running server that refuses connections for this long is not merely still starting.</summary>
    private static readonly TimeSpan StartingAllowance = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(20);

    private readonly GrpcChannel _channel;
    private volatile bool _hasListened;

    public Server(Endpoint endpoint, TlsOptions? tls)
    {
        Endpoint = endpoint;
        var handler = new SocketsHttpHandler
        {
            ConnectCallback = (_, cancellation) => ConnectAsync(cancellation),
            SslOptions = (tls ?? new()).Load(),
            UseProxy = false,

            // Servers limit the streams on a connection, often to 100, and a replica keeps its stream for the whole
            // run.
            EnableMultipleHttp2Connections = true,
        };
        _channel = GrpcChannel.ForAddress(endpoint.Uri, new()
        {
            HttpHandler = handler,
            DisposeHttpClient = true,
            MaxReceiveMessageSize = Connection.MessageLimit,
            MaxSendMessageSize = Connection.MessageLimit,
        });
        Client = new(_channel);
    }

    public Endpoint Endpoint { get; }

    public V1.Worker.WorkerClient Client { get; }

    public ChildProcess? Process { get; private set; }

    public bool HasListened => _hasListened;

    private Launcher? Launcher { get; init; }

    public static Server Start(Launcher launcher, int index)
    {
        InvalidInputException.ThrowUnless(
            launcher.Mentions("{address}") || launcher.Mentions("{port}"),
            "The server's command must say where to listen. Put {address} or {port} in it.");
        // gRPC's servers have no Unix sockets on Windows.
        var port = launcher.Mentions("{port}") || OperatingSystem.IsWindows() ? Text.Of($"{Endpoint.FreePort()}") : "";
        var endpoint = Endpoint.Parse(
            port == "" ? "unix:" + launcher.TemporaryPath(Text.Of($"{index}.socket")) : "127.0.0.1:" + port);
        var process = launcher.Start(ChildOutput.WithErrors, ("{address}", endpoint.Address), ("{port}", port));
        return new(endpoint, null) { Process = process, Launcher = launcher };
    }

    /// <summary>
    /// Whether nothing listens at the address. A missing socket file counts as an unavailable address.
    /// </summary>
    public static bool IsAbsent(SocketException error) =>
        error.SocketErrorCode is SocketError.ConnectionRefused or SocketError.AddressNotAvailable;

    public void Dispose()
    {
        _channel.Dispose();
        if (Process is not null)
        {
            Process.Terminate();
            Launcher!.AwaitEnd(Process);
            Process.Dispose();
        }
    }

    /// <summary>
    /// Waits for a server that is starting: ours for as long as it lives, which the caller's timeout bounds.
    /// </summary>
    private async ValueTask<Stream> ConnectAsync(CancellationToken cancellation)
    {
        for (var waited = TimeSpan.Zero; ; waited += RetryInterval)
        {
            try
            {
                var stream = await Endpoint.ConnectAsync(cancellation).ConfigureAwait(false);
                _hasListened = true;
                return stream;
            }
            catch (SocketException error) when (
                !_hasListened
                && IsAbsent(error)
                && (Process is null ? waited < StartingAllowance : Process.WaitForExit(TimeSpan.Zero) is null))
            {
                await Task.Delay(RetryInterval, cancellation).ConfigureAwait(false);
            }
        }
    }
}
