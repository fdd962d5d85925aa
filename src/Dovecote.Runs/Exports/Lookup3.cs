using System.Buffers.Binary;
using System.Numerics;

namespace Dovecote.Runs;

/// <summary>Bob Jenkins's lookup3 hash (2006), with which HDF5 checks its headers.</summary>
internal static class Lookup3
{
    public static uint Hash(ReadOnlySpan<byte> bytes)
    {
        Span<uint> state = stackalloc uint[3];
        state.Fill(0xDEADBEEF + (uint)bytes.Length);
        for (; bytes.Length > 12; bytes = bytes[12..])
        {
            Absorb(state, bytes[..12]);
            var turn = 0;
            foreach (var rotation in (ReadOnlySpan<int>)[4, 6, 8, 16, 19, 4])
            {
                var a = turn % 3;
                var b = (turn + 1) % 3;
                var c = (turn++ + 2) % 3;
                state[a] = (state[a] - state[c]) ^ BitOperations.RotateLeft(state[c], rotation);
                state[c] += state[b];
            }
        }

        Absorb(state, bytes);
        var last = 1;
        foreach (var rotation in (ReadOnlySpan<int>)[14, 11, 25, 16, 4, 14, 24])
        {
            var next = (last + 1) % 3;
            state[next] = (state[next] ^ state[last]) - BitOperations.RotateLeft(state[last], rotation);
            last = next;
        }

        return state[2];
    }

    private static void Absorb(Span<uint> state, ReadOnlySpan<byte> bytes)
    {
        Span<byte> padded = stackalloc byte[12];
        bytes.CopyTo(padded);
        for (var i = 0; i < 3; i++)
        {
            state[i] += BinaryPrimitives.ReadUInt32LittleEndian(padded[(4 * i)..]);
        }
    }
}
