using System.Buffers.Binary;

namespace Dovecote;

/// <summary>A 64-bit hash that notices damage and edits. It is not cryptographic, and so needs no OpenSSL.</summary>
internal static class ContentHash
{
    /// <summary>Hashes bytes, continuing from the hash of earlier ones whose number is a multiple of eight.</summary>
    public static ulong Of(ReadOnlySpan<byte> bytes, ulong hash = 0)
    {
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            hash = Add(hash, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (var last in bytes)
        {
            hash = Add(hash, 0x100UL + last);
        }

        return hash;
    }

    public static ulong OfFile(string path)
    {
        using var file = File.OpenRead(path);
        var block = new byte[1 << 16];
        var hash = 0UL;
        while (file.ReadAtLeast(block, block.Length, throwOnEndOfStream: false) is > 0 and var length)
        {
            hash = Of(block.AsSpan(0, length), hash);
        }

        return hash;
    }

    private static ulong Add(ulong hash, ulong word) => Checksum.Mix((hash ^ word) + 0x9e3779b97f4a7c15);
}
