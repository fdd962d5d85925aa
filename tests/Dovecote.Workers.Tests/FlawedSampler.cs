using System.Runtime.InteropServices;

namespace Dovecote.Workers.Tests;

public enum Flaw
{
    None,
    BetaIgnored,
    BetaDoubled,
    PriorLeftOut,
    NoHastingsTerm,
    NeverMoves,
    NoDrawAtZero,
    PartlySaved,
    ThresholdIgnored,
    ClimbsAboveThreshold,
}

/// <summary>
/// Multiplicative Metropolis steps on three rates with exponential priors, and one of the classic mistakes.
/// </summary>
internal sealed class FlawedSampler(Flaw flaw, double step) : IDrawableReplica, IThresholdReplica
{
    private readonly double[] _rates = [1, 1, 1];

    public IReadOnlyList<string> Names => ["a", "b", "c"];

    private double LogLikelihood => _rates.Sum(rate => (20 * Math.Log(rate)) - (10 * rate));

    public static ReplicaSource Source(Flaw flaw, double step = 1) =>
        ReplicaSource.From((_, _) => new FlawedSampler(flaw, step));

    public double LogDensity(double beta) => (beta * LogLikelihood) - _rates.Sum();

    public void Explore(double beta, RandomStream random)
    {
        if (beta == 0 && flaw != Flaw.NoDrawAtZero)
        {
            Array.ForEach([0, 1, 2], i => _rates[i] = random.NextExponential());
        }
        else if (flaw != Flaw.NeverMoves)
        {
            var used = flaw switch { Flaw.BetaIgnored => 1, Flaw.BetaDoubled => 2 * beta, _ => beta };
            Sweep(random, () => flaw == Flaw.PriorLeftOut ? beta * LogLikelihood : LogDensity(used));
        }
    }

    public void ExploreAbove(double threshold, RandomStream random) => Sweep(random, () =>
        LogLikelihood > threshold || flaw == Flaw.ThresholdIgnored
            ? LogDensity(flaw == Flaw.ClimbsAboveThreshold ? 1 : 0)
            : double.NegativeInfinity);

    public void WriteDraw(Span<double> draw) => _rates.CopyTo(draw);

    public byte[] Save() => MemoryMarshal.AsBytes(_rates.AsSpan(flaw == Flaw.PartlySaved ? ..2 : ..)).ToArray();

    public void Load(ReadOnlySpan<byte> state) => MemoryMarshal.Cast<byte, double>(state).CopyTo(_rates);

    private void Sweep(RandomStream random, Func<double> logDensity)
    {
        for (var i = 0; i < _rates.Length; i++)
        {
            var (old, before, logFactor) = (_rates[i], logDensity(), step * random.NextNormal());
            _rates[i] *= Math.Exp(logFactor);
            var logRatio = logDensity() - before + (flaw == Flaw.NoHastingsTerm ? 0 : logFactor);
            _rates[i] = -random.NextExponential() < logRatio ? _rates[i] : old;
        }
    }
}
