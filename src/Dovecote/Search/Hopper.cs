using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Climbs from heavy peaks with a few coordinates drawn afresh (Wales and Doye 1997), or exchanged. Where peaks are
/// countless, few draws lead to a heavy one, but its rivals often share most of its coordinates. Hops say nothing of
/// basins, so they do not count as climbs. Every method is collective.
/// </summary>
internal sealed class Hopper(PeakSearch search)
{
    /// <summary>Each batch starts from what the last has found, so they are small.</summary>
    private const int Batch = 8;

    /// <summary>Hops start from peaks within this many nats of the heaviest.</summary>
    private const double MaxShortfall = 5;

    /// <summary>A new maximum with this share of the mass is a rival: there may be more like it.</summary>
    private const double MinRival = 0.02;

    /// <summary>Hops take the coordinates in turn, and must go round this often without finding a rival.</summary>
    private const int QuietCycles = 8;

    private readonly HopStarts _starts = new(search.Starts, search.Model.Space);
    private readonly HashSet<LocalMaximum> _exchanged = new(ReferenceEqualityComparer.Instance);
    private readonly Queue<double[]> _images = [];
    private Exchanges? _exchanges;
    private LocalMaximum? _exchangesTop;
    private long _hops;
    private long _hopsAtLastRival;
    private int _seen;

    /// <summary>False for a rugged posterior, until hops have long found no rival to its heavy peaks.</summary>
    public bool IsSettled =>
        !search.IsRugged
            || (_hops >= _hopsAtLastRival + (QuietCycles * search.Model.Dimension) && !HasRival && _images.Count == 0);

    private bool HasRival =>
        search.Maxima.Skip(_seen).Any(maximum => maximum.LogMass > search.LogMass + Math.Log(MinRival));

    private List<FoundPeak> Heavy =>
        [.. search.Peaks.TakeWhile(peak => peak.LogMass >= search.Peaks[0].LogMass - MaxShortfall)];

    /// <param name="maxEvaluations">Of the whole search. It is never passed.</param>
    /// <param name="aim">The evaluations to stop at.</param>
    /// <param name="isEnough">Asked between batches.</param>
    public void Run(long maxEvaluations, long aim, Func<bool> isEnough)
    {
        for (var done = 1; done > 0 && !IsSettled && search.Evaluations < aim && !isEnough();)
        {
            _hopsAtLastRival = HasRival ? _hops : _hopsAtLastRival;
            _seen = search.Maxima.Count;
            var heavy = Heavy;
            QueueImages(heavy, maxEvaluations);
            double[][] images = [.. _images.Take(Batch)];
            done = search.ClimbFrom(images is [] ? Batch : images.Length, maxEvaluations, (task, probe) =>
                images is [] ? Hop(probe, heavy, _hops + task) : probe.At(images[task]));
            _hops += images is [] ? done : 0;
            for (var i = 0; i < images.Length && done > 0; i++)
            {
                _images.Dequeue();
            }
        }
    }

    /// <summary>From one of the heavy peaks, the heaviest most often.</summary>
    private Move Hop(Probe probe, List<FoundPeak> heavy, long number) => _starts.Draw(
        probe,
        heavy[(int)(heavy.Count * Math.Pow(probe.Random.NextDouble(), 2))].Top,
        (int)(number % search.Model.Dimension));

    /// <summary>
    /// Images wait until the heavy peaks have stood for one cycle, since most early ones are soon outdone.
    /// </summary>
    private void QueueImages(List<FoundPeak> heavy, long maxEvaluations)
    {
        if (_hops < _hopsAtLastRival + search.Model.Dimension)
        {
            return;
        }

        if (!(_exchangesTop?.Height > heavy[0].Top.Height - MaxShortfall))
        {
            _exchanges = Exchanges.Find(search.Climbers, _exchangesTop = heavy[0].Top, maxEvaluations);
        }

        foreach (var top in heavy.Select(peak => peak.Top).Where(_exchanged.Add))
        {
            _exchanges!.Images(top.Place).Where(image => !search.Holds(image, top.Height)).ToList()
                .ForEach(_images.Enqueue);
        }
    }
}
