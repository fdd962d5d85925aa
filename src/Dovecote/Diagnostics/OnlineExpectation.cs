namespace Dovecote;

/// <summary>The posterior expectation of a function of a draw, with its Monte Carlo error.</summary>
/// <param name="function">Takes the parameters, then any derived quantities.</param>
public sealed class OnlineExpectation(Func<ReadOnlySpan<double>, double> function) : IOnlineStatistic
{
    /// <summary>Bounds memory: when they are full, neighbours merge.</summary>
    private const int MaxBatches = 1024;

    /// <summary>From this many chains on, their own means give the error, however short they are.</summary>
    private const int ManyChains = 32;

    private readonly RunningMoments[] _batches = new RunningMoments[MaxBatches];
    private RunningMoments _values;
    private int _chains = 1;
    private long _batchLength = 1;

    /// <summary>The number of draws taken in.</summary>
    public long Count => _values.Count;

    /// <summary>The function's mean.</summary>
    public double Mean => _values.Mean;

    /// <summary>The function's variance.</summary>
    public double Variance => _values.Variance;

    /// <summary>The standard error of <see cref="Mean"/>, which allows for autocorrelation.</summary>
    public double StandardError => Variance == 0 ? 0 : _chains >= ManyChains ? ErrorAcrossChains() : ErrorOverTime();

    /// <inheritdoc/>
    public void Start(IReadOnlyList<string> names) => Start(names, 1);

    /// <inheritdoc/>
    public void Start(IReadOnlyList<string> names, int chains)
    {
        Limits.Require("The number of chains", chains, 1, Limits.Chains);
        _values = default;
        _chains = chains;
        _batchLength = chains;
        Array.Clear(_batches);
    }

    /// <inheritdoc/>
    public void Add(ReadOnlySpan<double> draw)
    {
        var value = function(draw);
        if (_chains < ManyChains && Count == MaxBatches * _batchLength)
        {
            MergeNeighbours();
        }

        _batches[_chains < ManyChains ? Count / _batchLength : Count % _chains % MaxBatches].Add(value);
        _values.Add(value);
    }

    /// <summary>Each batch holds whole chains, so batches are independent, but may differ in size.</summary>
    private double ErrorAcrossChains()
    {
        var batches = Array.FindAll(_batches, batch => batch.Count > 0);
        var squares = batches.Sum(batch => Math.Pow(batch.Count * (batch.Mean - Mean), 2));
        return Math.Sqrt(squares * batches.Length / (batches.Length - 1)) / Count;
    }

    /// <summary>Each batch holds consecutive steps of all the chains.</summary>
    private double ErrorOverTime()
    {
        var series = Array.ConvertAll(_batches[..(int)(Count / _batchLength)], batch => batch.Mean);
        RunningMoments means = default;
        foreach (var mean in series)
        {
            means.Add(mean);
        }

        return Math.Sqrt(means.Variance * Convergence.AutocorrelationTime(series) * _batchLength / Count);
    }

    private void MergeNeighbours()
    {
        for (var i = 0; i < MaxBatches; i++)
        {
            _batches[i] = i < MaxBatches / 2 ? RunningMoments.Pool(_batches[2 * i], _batches[(2 * i) + 1]) : default;
        }

        _batchLength *= 2;
    }
}
