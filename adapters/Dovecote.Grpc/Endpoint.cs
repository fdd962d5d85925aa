using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Dovecote.Grpc;

/// <summary>Where a server listens.</summary>
/// <param name="Address">As the user wrote it.</param>
/// <param name="Uri">The scheme and authority of its requests.</param>
/// <param name="Socket">What to connect to.</param>
internal sealed record Endpoint(string Address, Uri Uri, EndPoint Socket)
{
    private const string UnixScheme = "unix:";
    private const int LongestSocketPath = 107;

    public bool IsSecure => Uri.Scheme == Uri.UriSchemeHttps;

    public static Endpoint Parse(string address)
    {
        if (address.StartsWith(UnixScheme, StringComparison.Ordinal))
        {
            var path = address[UnixScheme.Length..];
            path = path.StartsWith("//", StringComparison.Ordinal) ? path[2..] : path;
            InvalidInputException.ThrowUnless(
                Encoding.UTF8.GetByteCount(path) is > 0 and <= LongestSocketPath,
                Text.Of($"The path of a Unix socket must have 1 to {LongestSocketPath} bytes: {address}"));
            return new(address, new("http://localhost"), new UnixDomainSocketEndPoint(path));
        }

        var hasScheme = address.Contains("://", StringComparison.Ordinal);
        InvalidInputException.ThrowUnless(
            Uri.TryCreate(hasScheme ? address : "http://" + address, UriKind.Absolute, out var uri)
            && uri is { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "", Port: > 0 }
            && (hasScheme || address.EndsWith(Text.Of($":{uri.Port}"), StringComparison.Ordinal)),
            $"'{address}' is not a gRPC address. Write HOST:PORT, https://HOST:PORT for TLS, or unix:PATH.");
        return new(address, uri, new DnsEndPoint(uri.IdnHost, uri.Port));
    }

    /// <summary>A port of this machine that nothing listens on just now.</summary>
    public static int FreePort()
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)socket.LocalEndPoint!).Port;
    }

    public async Task<Stream> ConnectAsync(CancellationToken cancellation)
    {
        var socket = Socket is UnixDomainSocketEndPoint
            ? new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified)
            : new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(Socket, cancellation).ConfigureAwait(false);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
