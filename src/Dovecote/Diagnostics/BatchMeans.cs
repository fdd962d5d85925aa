namespace Dovecote;

/// <summary>
/// The effective sample size of interleaved chains too long to hold, from the means of their batches.
/// </summary>
/// <remarks>Batches need not be independent: their own autocorrelation is estimated too.</remarks>
internal sealed class BatchMeans(int chains, int batches, long batchLength)
{
    private readonly double[] _means = new double[chains * batches];
    private RunningMoments _values;

    /// <param name="slot">The batch's number times the number of chains, plus the chain's.</param>
    /// <param name="value">One of that batch's values.</param>
    public void Add(int slot, double value)
    {
        _means[slot] += value / batchLength;
        _values.Add(value);
    }

    public double Ess()
    {
        RunningMoments means = default;
        foreach (var mean in _means)
        {
            means.Add(mean);
        }

        // Batches and values have one mean, whose variance is the variance of either over its effective size.
        var ess = ChainSet.Halves(_means, chains).Ess() * _values.Variance / means.Variance;
        return Math.Min(ess, _values.Count * Math.Log10(_values.Count));
    }
}
