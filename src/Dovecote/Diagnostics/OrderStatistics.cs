namespace Dovecote;

/// <summary>A sorted copy of a sample.</summary>
internal sealed class OrderStatistics
{
    private readonly double[] _sorted;

    public OrderStatistics(ReadOnlySpan<double> sample)
    {
        _sorted = sample.ToArray();
        Array.Sort(_sorted);
    }

    public OrderStatistics(Ranking ranking) => _sorted = ranking.Sorted;

    /// <summary>
    /// Interpolates between neighbours, as R and numpy do by default. NaN if the sample is empty or holds one.
    /// </summary>
    public double Quantile(double p)
    {
        if (_sorted.Length == 0 || double.IsNaN(_sorted[0]))
        {
            return double.NaN;
        }

        var position = p * (_sorted.Length - 1);
        double low = _sorted[(int)position], high = _sorted[(int)Math.Ceiling(position)];
        var share = position - Math.Floor(position);
        return low == high ? low : ((1 - share) * low) + (share * high);
    }
}
