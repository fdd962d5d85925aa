using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Dovecote.Grpc;

/// <summary>Certificates for servers that use TLS. A server's certificate is always verified.</summary>
public sealed record TlsOptions
{
    /// <summary>
    /// A PEM file of the authorities to trust, or of a server's self-signed certificate. The default is the system's.
    /// </summary>
    public string? AuthorityFile { get; init; }

    /// <summary>A PEM file with a certificate and its private key, for servers that verify their clients.</summary>
    public string? CertificateFile { get; init; }

    internal SslClientAuthenticationOptions Load()
    {
        var ssl = new SslClientAuthenticationOptions();
        Read(AuthorityFile, "a certificate", path =>
        {
            ssl.CertificateChainPolicy =
                new() { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
            ssl.CertificateChainPolicy.CustomTrustStore.ImportFromPemFile(path);
            if (ssl.CertificateChainPolicy.CustomTrustStore.Count == 0)
            {
                throw new CryptographicException("It has no BEGIN CERTIFICATE line.");
            }
        });
        Read(
            CertificateFile,
            "a certificate and its key",
            path => ssl.ClientCertificates = [X509Certificate2.CreateFromPemFile(path)]);
        return ssl;
    }

    private static void Read(string? path, string contents, Action<string> read)
    {
        try
        {
            if (path is not null)
            {
                read(path);
            }
        }
        catch (Exception error) when (
            error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InvalidInputException($"Cannot read {contents} in PEM form from {path}: {error.Message}", error);
        }
    }
}
