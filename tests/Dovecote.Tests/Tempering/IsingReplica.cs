using System.Numerics;

namespace Dovecote.Tests.Tempering;

/// <summary>A 4 by 4 Ising torus held in the bits of one number, explored by single flips.</summary>
internal sealed class IsingReplica(RandomStream start, Action? onStep = null) : IDrawableReplica, ISaveableReplica
{
    private const double Coupling = 0.6;

    private int _spins = start.NextInt(1 << 16);

    public static ReplicaSource Source => ReplicaSource.From((_, random) => new IsingReplica(random));

    public static double ExactLogZ =>
        LogSpace.Sum([.. Enumerable.Range(0, 1 << 16).Select(Energy)]) - (16 * Math.Log(2));

    public IReadOnlyList<string> Names => ["magnetisation"];

    public double LogDensity(double beta) => beta * Energy(_spins);

    public void Explore(double beta, RandomStream random)
    {
        onStep?.Invoke();
        _spins = beta == 0 ? random.NextInt(1 << 16) : _spins;
        for (var flips = 0; beta > 0 && flips < 32; flips++)
        {
            var flipped = _spins ^ (1 << random.NextInt(16));
            _spins = -random.NextExponential() < beta * (Energy(flipped) - Energy(_spins)) ? flipped : _spins;
        }
    }

    public void WriteDraw(Span<double> draw) => draw[0] = (2 * BitOperations.PopCount((uint)_spins)) - 16;

    public byte[] Save() => BitConverter.GetBytes(_spins);

    public void Load(ReadOnlySpan<byte> state) => _spins = BitConverter.ToInt32(state);

    private static double Energy(int spins)
    {
        var right = ((spins >> 1) & 0x7777) | ((spins << 3) & 0x8888);
        var below = ((spins >> 4) | (spins << 12)) & 0xffff;
        var unlike = BitOperations.PopCount((uint)(spins ^ right)) + BitOperations.PopCount((uint)(spins ^ below));
        return Coupling * (32 - (2 * unlike));
    }
}
