namespace Dovecote;

/// <summary>The processes that share a run. Every one of them must start the same run with the same settings.</summary>
public abstract class Communicator
{
    internal Communicator()
    {
    }

    /// <summary>This process's number, from 0. Rank 0 holds the draws and writes the run folder.</summary>
    public abstract int Rank { get; }

    /// <summary>The number of processes.</summary>
    public abstract int Size { get; }

    /// <summary>Every rank receives every rank's bytes, in rank order. All ranks pass the same lengths.</summary>
    internal abstract void AllGather(ReadOnlySpan<byte> mine, Span<byte> all, ReadOnlySpan<int> lengths);

    /// <summary>
    /// As <see cref="AllGather"/>, but only rank 0 receives; elsewhere <paramref name="all"/> is empty.
    /// </summary>
    internal abstract void Gather(ReadOnlySpan<byte> mine, Span<byte> all, ReadOnlySpan<int> lengths);
}
