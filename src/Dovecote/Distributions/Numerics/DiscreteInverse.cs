namespace Dovecote.Distributions;

/// <summary>
/// The quantile function of a distribution on the integers: a table for the bulk, and a search beyond it.
/// </summary>
internal sealed class DiscreteInverse
{
    /// <summary>Quantiles this rare are searched for, not tabulated.</summary>
    private const double TailBeyondTable = 1e-9;

    /// <summary>A wider distribution is tabulated at every few values, to bound memory and set-up.</summary>
    private const int LongestTable = 4096;

    private readonly Distribution _distribution;
    private readonly double _median;
    private readonly double _beforeTable;
    private readonly double _stride;
    private readonly Tails[] _table;

    public DiscreteInverse(Distribution distribution)
    {
        _distribution = distribution;
        _median = Search(new(0.5, 0.5), Math.Clamp(0, distribution.Lower, distribution.Upper));
        _beforeTable = Search(Tails.FromBelow(TailBeyondTable), _median) - 1;
        var span = Search(Tails.FromAbove(TailBeyondTable), _median) - _beforeTable;
        _stride = Math.Ceiling(span / LongestTable);
        var length = double.IsFinite(span / _stride) ? (int)Math.Ceiling(span / _stride) + 1 : 0;
        _table = [.. Enumerable.Range(0, length).Select(i => distribution.TailsOf(Entry(i)))];
    }

    /// <summary>
    /// The position of the first of some rising tails that reaches the wanted one; their number if none does.
    /// </summary>
    public static int FirstReaching(ReadOnlySpan<Tails> table, Tails wanted)
    {
        int low = 0, high = table.Length;
        while (low < high)
        {
            var middle = (low + high) >>> 1;
            (low, high) = table[middle].Reaches(wanted) ? (low, middle) : (middle + 1, high);
        }

        return low;
    }

    public double At(Tails tails)
    {
        var position = FirstReaching(_table, tails);
        return position > 0 && position < _table.Length
            ? Bisect(tails, Entry(position - 1), Entry(position))
            : Search(tails, _median);
    }

    private double Entry(int position) => _beforeTable + (position * _stride);

    /// <summary>
    /// Doubles a bracket until it holds the answer, then halves it. Both end within the range of a double.
    /// </summary>
    private double Search(Tails wanted, double start)
    {
        double low = start - 1, high = start;
        for (var reach = 1.0; double.IsFinite(low) && _distribution.TailsOf(low).Reaches(wanted); reach *= 2)
        {
            (low, high) = (low - reach, low);
        }

        for (var reach = 1.0; double.IsFinite(high) && !_distribution.TailsOf(high).Reaches(wanted); reach *= 2)
        {
            low = high;
            high = high + reach;
        }

        return Bisect(wanted, low, high);
    }

    private double Bisect(Tails wanted, double low, double high)
    {
        for (var middle =
            Math.Floor((low + high) / 2); middle > low && middle < high; middle = Math.Floor((low + high) / 2))
        {
            (low, high) = _distribution.TailsOf(middle).Reaches(wanted) ? (low, middle) : (middle, high);
        }

        return high;
    }
}
