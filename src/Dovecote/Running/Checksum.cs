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
            hash = RandomStream.Mix((hash ^ bits) + 0x9e3779b97f4a7c15);
        }

        return hash;
    }
}
