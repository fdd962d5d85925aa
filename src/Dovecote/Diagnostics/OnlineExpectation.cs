namespace Dovecote;

/// <summary>The posterior expectation of a function of a draw, with its Monte Carlo error.</summary>
/// <param name="function">Takes the parameters, then any derived quantities.</param>
public sealed class OnlineExpectation(Func<ReadOnlySpan<double>, double> function) : IOnlineStatistic
{
    private const int MostBatches = 1024;

    private readonly double[] _batches = new double[MostBatches];
    private RunningMoments _values;
    private long _batchLength = 1;

    /// <summary>The number of draws taken in.</summary>
    public long Count => _values.Count;

    /// <summary>The function's mean.</summary>
    public double Mean => _values.Mean;

    /// <summary>The function's variance.</summary>
    public double Variance => _values.Variance;

    /// <summary>The standard error of <see cref="Mean"/>, from batch means and their autocorrelation.</summary>
    public double StandardError
    {
        get
        {
            var sums = _batches.AsSpan(0, (int)(Count / _batchLength));
            RunningMoments means = default;
            foreach (var sum in sums)
            {
                means.Add(sum / _batchLength);
            }

            return means.Variance == 0
                ? 0
                : Math.Sqrt(means.Variance * Convergence.AutocorrelationTime(sums) * _batchLength / Count);
        }
    }

    /// <inheritdoc/>
    public void Start(IReadOnlyList<string> names)
    {
        (_values, _batchLength) = (default, 1);
        Array.Clear(_batches);
    }

    /// <inheritdoc/>
    public void Add(ReadOnlySpan<double> draw)
    {
        var value = function(draw);
        if (Count == MostBatches * _batchLength)
        {
            MergeNeighbours();
        }

        _batches[Count / _batchLength] += value;
        _values.Add(value);
    }

    private void MergeNeighbours()
    {
        for (var i = 0; i < MostBatches; i++)
        {
            _batches[i] = i < MostBatches / 2 ? _batches[2 * i] + _batches[(2 * i) + 1] : 0;
        }

        _batchLength *= 2;
    }
}
