using System.Diagnostics;
using System.Net.Sockets;
using System.Security.Authentication;
using Dovecote.Workers;
using Google.Protobuf;
using Grpc.Core;

namespace Dovecote.Grpc;

/// <summary>A conversation on one bidirectional stream.</summary>
internal sealed class GrpcConnection(Server server, int replica, long seed, WorkerOptions options) : Connection(options)
{
    private readonly AsyncDuplexStreamingCall<V1.Request, V1.Response> _call = server.Client.Converse();
    private Task<bool>? _exchange;
    private bool _disposed;

    private V1.Response Response => _call.ResponseStream.Current;

    public override void Receive()
    {
        if (!Await(_exchange!))
        {
            throw Fault("ended its stream without responding.");
        }

        if (Response.Error.Length > 0)
        {
            throw ReportedError(Response.Error);
        }
    }

    public override byte[] ReadState() => Response.State.ToByteArray();

    public override void Dispose()
    {
        // A server takes an abrupt end for an error, so the stream is closed in order if that is quick.
        if (!IsBroken && !_disposed && _exchange is { IsCompletedSuccessfully: true })
        {
            Task.WaitAny([Close()], TimeSpan.FromSeconds(1));
        }

        _disposed = true;
        _call.Dispose();
    }

    protected override Announcement Open()
    {
        _exchange = Exchange(new() { Open = new() { Replica = replica, Seed = seed } });
        Receive();
        var said = Response.Announcement ?? new();
        Announcement announcement = new()
        {
            Capabilities = said.Capabilities,
            Names = said.Names,
            Dimension = said.Dimension,
            Priors = said.Priors,
            Initial = said.Initial,
        };
        if (!announcement.IsDensity)
        {
            Ask(Request.Opening, []);
        }

        return announcement;
    }

    protected override void Write(Request request) => _exchange = Exchange(request.Command switch
    {
        Request.LogPotential => new() { LogPotential = request.Numbers[0] },
        Request.CallSampler => new() { CallSampler = request.Numbers[0] },
        Request.ExploreAbove => new() { ExploreAbove = request.Numbers[0] },
        Request.Reseed => new() { Reseed = request.Seed!.Value },
        Request.Draw => new() { Draw = new() },
        Request.Save => new() { Save = new() },
        Request.Load => new() { Load = ByteString.CopyFrom(request.State) },
        _ => new()
        {
            Evaluate =
                new() { Function = request.Command, Points = { request.Numbers.ToArray() }, Rows = request.Rows },
        },
    });

    protected override int ReadNumbers(Span<double> values)
    {
        var given = Response.Values;
        for (var i = 0; i < Math.Min(values.Length, given.Count); i++)
        {
            values[i] = given[i];
        }

        return given.Count;
    }

    protected override IEnumerable<(string Label, string Text)> Clues() =>
    [
        ("address", server.Endpoint.Address),
        ("command", Excerpt.Of(server.Process?.Command ?? "")),
        ("end of its output", server.Process?.Errors ?? ""),
    ];

    private async Task<bool> Exchange(V1.Request request)
    {
        try
        {
            await _call.RequestStream.WriteAsync(request).ConfigureAwait(false);
        }
        catch (Exception error) when (error is InvalidOperationException or RpcException { StatusCode: StatusCode.OK })
        {
            // The call is over; reading says why.
        }

        return await _call.ResponseStream.MoveNext().ConfigureAwait(false);
    }

    private async Task Close()
    {
        await _call.RequestStream.CompleteAsync().ConfigureAwait(false);
        await _call.ResponseStream.MoveNext().ConfigureAwait(false);
    }

    private bool Await(Task<bool> exchange)
    {
        try
        {
            var started = Stopwatch.GetTimestamp();
            while (MillisecondsToWait(started) is var milliseconds && !exchange.Wait(milliseconds))
            {
                if (milliseconds == 0)
                {
                    throw Silence(server.HasListened
                        ? "It may be stuck, or have fewer threads than replicas."
                        : "It never began to listen.");
                }
            }

            return exchange.Result;
        }
        catch (AggregateException error)
        {
            throw Explain(error.InnerException!);
        }
    }

    private ModelFailureException Explain(Exception error)
    {
        var status = (error as RpcException)?.Status ?? new(StatusCode.Unknown, error.Message, error);
        var cause = status.DebugException?.GetBaseException();
        var detail = Excerpt.Of(cause?.Message ?? status.Detail);
        return Fault(server.Process?.WaitForExit(TimeSpan.FromSeconds(cause is null ? 0 : 2)) is { } ending
            ? $"{ending} without responding."
            : (status.StatusCode, cause) switch
            {
                (StatusCode.Unimplemented, _) => $"does not serve {V1.Worker.Descriptor.FullName}: {detail}",
                (StatusCode.ResourceExhausted, _) =>
                    Text.Of($"met a limit (ours is {MessageLimit >> 20} MiB a message): {detail}"),
                (_, AuthenticationException) =>
                    $"could not be verified over TLS: {detail} Name its authority with --tls-ca.",
                (_, SocketException socket) when Server.IsAbsent(socket) =>
                    "cannot be reached: no server listens there.",
                (_, SocketException) when !server.HasListened => $"cannot be reached: {detail}.",
                (_, null) => $"failed with gRPC status {status.StatusCode}: {detail}",
                _ => $"broke off the connection: {detail} If it is still running, check that both sides agree on TLS.",
            });
    }
}
