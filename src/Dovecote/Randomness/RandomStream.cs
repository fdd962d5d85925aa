using System.Numerics;
using System.Runtime.CompilerServices;

namespace Dovecote;

/// <summary>
/// A splittable SplitMix64 stream (Steele, Lea and Flood 2014), bit for bit the JDK's SplittableRandom.
/// One stream belongs to one logical task, never to a thread.
/// </summary>
public sealed class RandomStream
{
    private const ulong GoldenGamma = 0x9e3779b97f4a7c15;
    private const double Ulp = 1.0 / (1UL << 53);

    private ulong _state;
    private ulong _gamma;

    /// <summary>Starts the stream for a seed.</summary>
    public RandomStream(long seed)
        : this((ulong)seed, GoldenGamma)
    {
    }

    private RandomStream(ulong state, ulong gamma)
    {
        _state = state;
        _gamma = gamma;
    }

    /// <summary>64 random bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextUInt64() => Checksum.Mix(_state += _gamma);

    /// <summary>Uniform on [0, 1).</summary>
    public double NextDouble() => (long)(NextUInt64() >> 11) * Ulp;

    /// <summary>Uniform on (0, 1): safe under a logarithm or a quantile function.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextOpen() => (long)((NextUInt64() >> 11) | 1) * Ulp;

    /// <summary>Uniform on the integers from 0 to <paramref name="count"/> - 1.</summary>
    public int NextInt(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return (int)Math.BigMul(NextUInt64(), (ulong)count, out _);
    }

    /// <summary>Exponential with mean 1.</summary>
    public double NextExponential() => -Math.Log(NextOpen());

    /// <summary>Standard normal.</summary>
    public double NextNormal()
    {
        // Marsaglia's polar method. The second variate is dropped, so that two words are the whole state.
        double u, square;
        do
        {
            u = (2 * NextOpen()) - 1;
            var v = (2 * NextOpen()) - 1;
            square = (u * u) + (v * v);
        }
        while (square >= 1);
        return u * Math.Sqrt(-2 * Math.Log(square) / square);
    }

    /// <summary>Gamma with unit scale (Marsaglia and Tsang 2000).</summary>
    internal double NextGamma(double shape)
    {
        if (shape < 1)
        {
            return NextGamma(shape + 1) * Math.Pow(NextOpen(), 1 / shape);
        }

        var d = shape - (1.0 / 3);
        var c = 1 / Math.Sqrt(9 * d);
        while (true)
        {
            var x = NextNormal();
            var v = 1 + (c * x);
            v = v * v * v;
            if (v > 0 && -NextExponential() < (0.5 * x * x) + d - (d * v) + (d * Math.Log(v)))
            {
                return d * v;
            }
        }
    }

    /// <summary>A non-negative 63-bit seed for a foreign generator.</summary>
    internal long NextSeed() => (long)(NextUInt64() >> 1);

    /// <summary>Advances this stream and returns an independent one.</summary>
    public RandomStream Split() => new(NextUInt64(), MixGamma(_state += _gamma));

    /// <summary>The stream that split number <paramref name="index"/> would give, without advancing this one.</summary>
    internal RandomStream SplitAt(long index)
    {
        var child = new RandomStream(0);
        child.BecomeSplit(this, index);
        return child;
    }

    /// <summary><see cref="SplitAt"/> without the allocation.</summary>
    internal void BecomeSplit(RandomStream parent, long index)
    {
        var state = parent._state + (((2 * (ulong)index) + 1) * parent._gamma);
        _state = Checksum.Mix(state);
        _gamma = MixGamma(state + parent._gamma);
    }

    internal void Save(BinaryWriter writer)
    {
        writer.Write(_state);
        writer.Write(_gamma);
    }

    internal void Load(BinaryReader reader)
    {
        _state = reader.ReadUInt64();
        _gamma = reader.ReadUInt64();
    }

    private static ulong MixGamma(ulong z)
    {
        z = (z ^ (z >> 33)) * 0xff51afd7ed558ccd;
        z = (z ^ (z >> 33)) * 0xc4ceb9fe1a85ec53;
        z = (z ^ (z >> 33)) | 1;
        return BitOperations.PopCount(z ^ (z >> 1)) < 24 ? z ^ 0xaaaaaaaaaaaaaaaa : z;
    }
}
