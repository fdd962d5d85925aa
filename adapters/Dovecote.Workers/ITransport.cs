namespace Dovecote.Workers;

/// <summary>A way of reaching workers. Disposing of it releases what they share, such as servers.</summary>
internal interface ITransport : IDisposable
{
    /// <summary>What a run of samplers should tell its user about them.</summary>
    IEnumerable<string> SamplerWarnings { get; }

    /// <summary>Starts a conversation without waiting for the worker. Several threads may call this at once.</summary>
    Connection Connect(int replica, long seed);
}
