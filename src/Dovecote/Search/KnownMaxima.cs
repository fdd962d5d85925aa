using Dovecote.Explorers;

namespace Dovecote;

/// <summary>The maxima found so far, how many climbs reached each, and which of them are parts of one peak.</summary>
internal sealed class KnownMaxima(Space space)
{
    /// <summary>Gradients are compared with only the most visited, which catch nearly all the climbs.</summary>
    private const int MaxAttractors = 12;

    private readonly List<LocalMaximum> _maxima = [];
    private readonly List<long> _climbs = [];

    /// <summary>For each maximum, the first of those in its peak.</summary>
    private readonly List<int> _peaks = [];

    private int[] _attractors = [];

    public IReadOnlyList<LocalMaximum> All => _maxima;

    /// <summary>The peaks, heaviest first.</summary>
    public IEnumerable<FoundPeak> Peaks =>
        Enumerable.Range(0, _maxima.Count).GroupBy(k => _peaks[k])
            .Select(parts => new FoundPeak([.. parts.Select(k => _maxima[k])], parts.Sum(k => _climbs[k])))
            .OrderByDescending(peak => peak.LogMass);

    public int Add(LocalMaximum maximum)
    {
        _peaks.Add(_maxima.Count);
        _maxima.Add(maximum);
        _climbs.Add(0);
        return _maxima.Count - 1;
    }

    public void CountClimbs(int maximum, int count) => _climbs[maximum] += count;

    /// <summary>Call between batches, so that all the climbs of one see the same.</summary>
    public void RankAttractors() =>
        _attractors = [.. Enumerable.Range(0, _maxima.Count).OrderByDescending(k => _climbs[k]).Take(MaxAttractors)];

    public void Join(int first, int second)
    {
        var (kept, dropped) = (Math.Min(_peaks[first], _peaks[second]), Math.Max(_peaks[first], _peaks[second]));
        for (var k = 0; k < _peaks.Count; k++)
        {
            _peaks[k] = _peaks[k] == dropped ? kept : _peaks[k];
        }
    }

    /// <summary>The nearest earlier maximum of each other peak, nearest first.</summary>
    public IEnumerable<int> Neighbours(int maximum) =>
        Enumerable.Range(0, maximum)
            .OrderBy(k => Math.Min(
                _maxima[k].Shape.Distance(_maxima[maximum].Place, space),
                _maxima[maximum].Shape.Distance(_maxima[k].Place, space)))
            .DistinctBy(k => _peaks[k]);

    /// <summary>The maximum in whose bulk a point lies, or -1.</summary>
    public int Holder(ReadOnlySpan<double> place, double height)
    {
        for (var k = 0; k < _maxima.Count; k++)
        {
            if (_maxima[k].Holds(place, height, space))
            {
                return k;
            }
        }

        return -1;
    }

    /// <summary>
    /// The maximum that explains a point's gradient, or -1; and the one at which the gradient aims best.
    /// </summary>
    public (int Reached, double Cosine, LocalMaximum? Aim) Attractor(Probe probe, Point point)
    {
        (int Reached, double Cosine, LocalMaximum? Aim) best = (-1, 0, null);
        foreach (var k in _attractors.Where(k => _maxima[k].Height > point.LogDensity))
        {
            if (_maxima[k].Attracts(probe, point, out var cosine))
            {
                return (k, cosine, _maxima[k]);
            }

            best = cosine > best.Cosine ? (-1, cosine, _maxima[k]) : best;
        }

        return best;
    }
}

/// <summary>Maxima that no dip separates.</summary>
internal sealed record FoundPeak(LocalMaximum[] Parts, long Climbs)
{
    public LocalMaximum Top => Parts.MaxBy(part => part.Height)!;

    public double LogMass { get; } = LogSpace.Sum([.. Parts.Select(part => part.LogMass)]);
}
