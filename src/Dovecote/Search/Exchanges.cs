namespace Dovecote;

/// <summary>
/// The exchanges that hold at a peak. Each peak then has images of equal mass, which climbs from draws find no more
/// easily than they found it.
/// </summary>
internal sealed class Exchanges
{
    /// <summary>The pairs that one task tries.</summary>
    private const int PairsPerTask = 16;

    private readonly List<Exchange> _pairs;

    private Exchanges(List<Exchange> pairs) => _pairs = pairs;

    /// <summary>Tries every pair of blocks at a peak. Collective.</summary>
    public static Exchanges Find(Climbers climbers, LocalMaximum peak, long maxEvaluations)
    {
        var tasks = Exchange.Candidates(peak.Place.Length).Chunk(PairsPerTask).ToList();
        var verdicts = climbers.Run(tasks.Count, maxEvaluations, async (task, climb, writer) =>
        {
            foreach (var pair in tasks[task])
            {
                await climb.Probe.At(pair.Apply(peak.Place));
                writer.Write(Exchange.Holds(peak.Height, climb.Probe.Value));
            }
        });
        return new([.. tasks.Zip(verdicts).SelectMany(task => task.First.Where(_ => task.Second.ReadBoolean()))]);
    }

    /// <summary>A place after each exchange.</summary>
    public IEnumerable<double[]> Images(double[] place) => _pairs.Select(pair => pair.Apply(place));
}
