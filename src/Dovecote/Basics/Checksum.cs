using System.Runtime.CompilerServices;

namespace Dovecote;

/// <summary>A running 64-bit hash of numbers, for digests and for noticing damage. It is not cryptographic.</summary>
internal static class Checksum
{
    public static ulong Add(ulong hash, ReadOnlySpan<double> values)
    {
        foreach (var value in values)
        {
            // NaN has many bit patterns, which differ between languages.
            var bits = double.IsNaN(value) ? ulong.MaxValue : BitConverter.DoubleToUInt64Bits(value);
            hash = Mix((hash ^ bits) + 0x9e3779b97f4a7c15);
        }

        return hash;
    }

    /// <summary>The finaliser of SplitMix64, in which every bit of the input moves every bit of the output.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }
}
