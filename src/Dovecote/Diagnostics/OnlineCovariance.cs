namespace Dovecote;

/// <summary>The covariance of every pair of columns of the draws. Memory goes as the square of their number.</summary>
public sealed class OnlineCovariance : IOnlineStatistic
{
    private double[] _means = [];
    private double[] _deviations = [];
    private double[][] _products = [];

    /// <summary>The columns, in the order of their positions.</summary>
    public IReadOnlyList<string> Names { get; private set; } = [];

    /// <summary>The number of draws taken in.</summary>
    public long Count { get; private set; }

    /// <summary>Each column's mean.</summary>
    public IReadOnlyList<double> Means => [.. _means.Select(mean => Count > 0 ? mean : double.NaN)];

    /// <summary>The covariance of the columns at two positions, with n - 1 as its divisor.</summary>
    public double Covariance(int first, int second) =>
        Count > 1 ? _products[Math.Max(first, second)][Math.Min(first, second)] / (Count - 1) : double.NaN;

    /// <summary>The correlation of the columns at two positions.</summary>
    public double Correlation(int first, int second) =>
        Covariance(first, second) / (Math.Sqrt(Covariance(first, first)) * Math.Sqrt(Covariance(second, second)));

    /// <inheritdoc/>
    public void Start(IReadOnlyList<string> names)
    {
        Names = names;
        Count = 0;
        _means = new double[names.Count];
        _deviations = new double[names.Count];
        _products = [.. Enumerable.Range(1, names.Count).Select(length => new double[length])];
    }

    /// <inheritdoc/>
    public void Add(ReadOnlySpan<double> draw)
    {
        OnlineMoments.RequireOneValueEach(draw, Names);
        Vectors.AddScaled(draw, -1, _means, _deviations);
        Vectors.AddScaled(_means, 1.0 / ++Count, _deviations, _means);
        for (var i = 0; i < draw.Length; i++)
        {
            Vectors.AddScaled(_products[i], draw[i] - _means[i], _deviations, _products[i]);
        }
    }
}
