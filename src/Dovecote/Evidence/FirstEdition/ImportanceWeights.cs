using System.Runtime.InteropServices;

namespace Dovecote;

/// <summary>The importance weights so far, kept relative to the largest.</summary>
internal sealed class ImportanceWeights
{
    private readonly List<double> _weights = [];
    private double _sum;
    private double _squares;

    public double LogLargest { get; private set; } = double.MinValue;

    public double LargestShare => 1 / _sum;

    public double EffectiveSize => _sum > 0 ? _sum * _sum / _squares : 0;

    /// <summary>The log of the mean weight; null while all are zero.</summary>
    public Evidence? Estimate =>
        _sum > 0 ? new(LogLargest + Math.Log(_sum / _weights.Count), Math.Sqrt(RelativeVariance)) : null;

    private double RelativeVariance => Math.Max(0, (1 / EffectiveSize) - (1.0 / _weights.Count));

    public double ParetoK() => ParetoTail.Shape(CollectionsMarshal.AsSpan(_weights));

    public void Add(double[] logWeights)
    {
        var largest = LogLargest;
        foreach (var logWeight in logWeights)
        {
            largest = logWeight > largest ? logWeight : largest;
        }

        if (largest > LogLargest)
        {
            var shrink = Math.Exp(LogLargest - largest);
            LogLargest = largest;
            _sum = _sum * shrink;
            _squares = _squares * shrink * shrink;
            foreach (ref var weight in CollectionsMarshal.AsSpan(_weights))
            {
                weight *= shrink;
            }
        }

        foreach (var logWeight in logWeights)
        {
            var weight = Math.Exp(logWeight - LogLargest);
            _weights.Add(weight);
            _sum = _sum + weight;
            _squares = _squares + (weight * weight);
        }
    }
}
