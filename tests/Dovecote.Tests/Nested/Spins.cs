using System.Numerics;

namespace Dovecote.Tests.Nested;

/// <summary>A ring of spins with its own sampler. It has seven energies, so nearly every point is tied.</summary>
internal class Spins : IThresholdReplica, IDrawableReplica
{
    private const int Size = 12;
    private const double Coupling = 0.7;

    private int _bits;

    public static double LogZ => Math.Log(Math.Pow(Math.Cosh(Coupling), Size) + Math.Pow(Math.Sinh(Coupling), Size));

    public IReadOnlyList<string> Names => ["walls"];

    private int Walls => BitOperations.PopCount((uint)(_bits ^ ((_bits >> 1) | ((_bits & 1) << (Size - 1)))));

    private double LogLikelihood => Coupling * (Size - (2 * Walls));

    /// <summary>The reference's density is far from 0, so that a difference of densities is rounded.</summary>
    public double LogDensity(double beta) => (beta * LogLikelihood) - (Size * Math.Log(2));

    public virtual void Explore(double beta, RandomStream random) => _bits = random.NextInt(1 << Size);

    public virtual void ExploreAbove(double threshold, RandomStream random)
    {
        for (var step = 0; step < Size; step++)
        {
            var flip = 1 << random.NextInt(Size);
            _bits ^= flip;
            _bits ^= LogLikelihood > threshold ? 0 : flip;
        }
    }

    public void WriteDraw(Span<double> draw) => draw[0] = Walls;

    public byte[] Save() => BitConverter.GetBytes(_bits);

    public void Load(ReadOnlySpan<byte> state) => _bits = BitConverter.ToInt32(state);
}
