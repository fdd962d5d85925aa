using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using static Dovecote.Workers.Tests.Runs;

namespace Dovecote.Workers.Tests;

[Trait("Speed", "Slow")]
public sealed class GrpcTests : IDisposable
{
    private static readonly string Helped = Fixture("helped.py");

    private readonly TempFolder _folder = new();
    private readonly List<Process> _servers = [];

    private static string OverStandardStreams => Tempering(StdioWorker.Start($"{ChangePoint} {{seed}}")).Digest;

    public void Dispose()
    {
        foreach (var server in _servers)
        {
            server.Kill();
            server.WaitForExit();
            server.Dispose();
        }

        _folder.Dispose();
    }

    [Theory]
    [InlineData("python")]
    [InlineData("c++")]
    public void The_same_sampler_gives_identical_output_over_both_transports(string language)
    {
        using var streams = StdioWorker.Start(language == "python" ? $"{ChangePoint} {{seed}}" : $"{Potts} {{seed}}");
        using var server = GrpcWorker.Start(
            language == "python" ? $"{ChangePoint} --grpc {{address}}" : $"{PottsServer} {{address}}");
        var nested = new NestedOptions { LivePoints = 20, Repeats = 2, Threads = 2 };

        Assert.Equal(ParallelTempering.Run(streams, Brief).Digest, ParallelTempering.Run(server, Brief).Digest);
        Assert.Equal(NestedSampling.Run(streams, nested).Digest, NestedSampling.Run(server, nested).Digest);
        Assert.Equal(
            SequentialMonteCarlo.Run(streams, FewParticles).Digest,
            SequentialMonteCarlo.Run(server, FewParticles).Digest);
    }

    [Fact]
    public void One_server_holds_hundreds_of_replicas() => Assert.Equal(
        300, Tempering(GrpcWorker.Start($"{PottsServer} 127.0.0.1:{{port}}"), Brief with { Chains = 300, Rounds = 1 })
            .Rounds[0].Chains);

    [Fact]
    public void Running_servers_share_the_replicas_over_tcp_and_a_unix_socket_and_keep_running()
    {
        string[] addresses = [Serve("127.0.0.1:0"), Serve($"unix:{_folder["socket"]}")];
        using var store = new InterruptingStore(checkpointsPerLife: 2);

        var run = store.Finish(() => Tempering(GrpcWorker.Connect(addresses), Brief with { Store = store }));

        Assert.Equal(OverStandardStreams, run.Digest);
        Assert.All(_servers, server => Assert.False(server.HasExited));
    }

    [Fact]
    public void Tls_needs_a_server_that_can_be_verified()
    {
        var (ours, another) = (Certificate("server"), Certificate("another"));
        var address = Serve("127.0.0.1:0", ours, ours);

        Assert.Equal(
            OverStandardStreams,
            Tempering(GrpcWorker.Connect([$"https://{address}"], null, new() { AuthorityFile = ours })).Digest);
        AssertMentions(
            FailureOf(() => GrpcWorker.Connect([$"https://{address}"], null, new() { AuthorityFile = another })),
            "could not be verified");
        AssertMentions(FailureOf(() => GrpcWorker.Connect([address])), "TLS");
    }

    [Fact]
    public void A_server_can_require_a_certificate_of_its_clients()
    {
        var (server, client) = (Certificate("server"), Certificate("client"));
        string[] address = [$"https://{Serve("127.0.0.1:0", server, server, client)}"];
        var tls = new TlsOptions { AuthorityFile = server };

        Assert.Equal(
            OverStandardStreams,
            Tempering(GrpcWorker.Connect(address, null, tls with { CertificateFile = client })).Digest);
        AssertMentions(FailureOf(() => GrpcWorker.Connect(address, null, tls)), "TLS");
    }

    [Theory]
    [InlineData("raises", "ValueError: no such (year)", "last request: call_sampler!(0.5)", "about to go wrong")]
    [InlineData("exits", "exited with code 7", "last request: ", "about to go wrong")]
    [InlineData("short-draw", "1 numbers instead of 3", "last request: draw()", "Serving on")]
    public void A_fault_names_the_replica_the_request_and_the_end_of_the_servers_output(
        string kind, string cause, string request, string output)
    {
        AssertMentions(
            FailureOf(() => GrpcWorker.Start($"{Helped} {kind} {{address}} {_folder.Path}")),
            "Replica ",
            cause,
            request,
            output);
        Assert.Empty(Running(_folder.Path));
    }

    [Fact]
    public void Silence_ends_at_the_timeout()
    {
        var address = Serve("127.0.0.1:0", kind: "hangs");

        AssertMentions(
            FailureOf(() => GrpcWorker.Connect([address], new() { Timeout = TimeSpan.FromSeconds(3) })),
            "Replica ",
            "no response within 3 s",
            address);
    }

    [Fact]
    public void A_message_over_the_limit_is_a_failure()
    {
        using var store = new InterruptingStore();

        var error = Assert.Throws<ModelFailureException>(() =>
            Tempering(
                GrpcWorker.Start($"{Helped} large {{address}} {Connection.MessageLimit}"),
                Brief with { Store = store }));

        AssertMentions(error.Message, "64 MiB", "last request: save()");
    }

    [Fact]
    public void A_server_that_is_not_there_is_reported()
    {
        AssertMentions(
            FailureOf(() => GrpcWorker.Connect([$"unix:{_folder["nothing"]}"])),
            "cannot be reached",
            _folder["nothing"]);
        AssertMentions(
            FailureOf(() => GrpcWorker.Start("echo no server on {address}")),
            "exited with code 0",
            "no server on unix:");
        AssertMentions(
            FailureOf(() => GrpcWorker.Start(
                $"{Repository.Python} -c 'import time; time.sleep(600)' {{address}}",
                new() { Timeout = TimeSpan.FromSeconds(0.3) })),
            "never began to listen");
    }

    [Theory]
    [InlineData("localhost")]
    [InlineData("localhost:99999")]
    [InlineData("ftp://localhost:21")]
    [InlineData("unix:")]
    public void A_malformed_address_is_bad_input(string address) =>
        AssertMentions(Assert.Throws<InvalidInputException>(() => Endpoint.Parse(address)).Message, address);

    [Fact]
    public void Settings_that_cannot_work_are_bad_input()
    {
        var tls = new TlsOptions { AuthorityFile = _folder.Write("empty.pem", "nothing") };

        AssertMentions(Assert.Throws<InvalidInputException>(() => GrpcWorker.Start("server")).Message, "{address}");
        AssertMentions(
            Assert.Throws<InvalidInputException>(
                () => GrpcWorker.Connect([$"unix:{_folder["socket"]}"], null, tls)).Message,
            "https://");
        AssertMentions(Assert.Throws<InvalidInputException>(tls.Load).Message, "empty.pem", "BEGIN CERTIFICATE");
    }

    [Fact]
    public void The_python_helper_has_the_messages_of_the_proto_file()
    {
        new Child(
            "protoc",
            "-I",
            "protos",
            $"--descriptor_set_out={_folder["set"]}",
            "dovecote/worker/v1/worker.proto").Succeed();
        var command = CommandWords.Split(Fixture("same_messages.py"));

        Assert.Equal("True\n", new Child(command[0], command[1], _folder["set"]).Succeed().Output);
    }

    /// <summary>Starts a server as its owner would, and returns the address that it reports.</summary>
    private string Serve(
        string address, string? certificate = null, string? key = null, string? clients = null, string kind = "sampler")
    {
        var command = CommandWords.Split(Helped);
        _servers.Add(new Child(
            command[0], [command[1], kind, address, .. new[] { certificate, key, clients }.OfType<string>()]).Start());
        return _servers[^1].StandardError.ReadLine()!["Serving on ".Length..];
    }

    /// <summary>A self-signed certificate for loopback, with its key.</summary>
    private string Certificate(string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        return _folder.Write(
            $"{name}.pem", $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n");
    }
}
