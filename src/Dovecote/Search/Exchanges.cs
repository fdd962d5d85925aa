namespace Dovecote;

/// <summary>
/// Blocks of coordinates that can change places and leave the posterior as it was, as those of two like parts of a
/// model can. Each peak then has images of equal mass, which climbs from draws find no more easily than they found it.
/// </summary>
internal sealed class Exchanges
{
    /// <summary>The pairs of blocks grow as the cube of the dimension; here there are five thousand.</summary>
    private const int MaxDimensions = 40;

    /// <summary>Sums in another order round differently. No two unlike points agree so well by chance.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>The pairs that one task tries.</summary>
    private const int PairsPerTask = 16;

    private readonly List<Pair> _pairs;

    private Exchanges(List<Pair> pairs) => _pairs = pairs;

    /// <summary>Tries every pair of blocks at a peak. Collective.</summary>
    public static Exchanges Find(Climbers climbers, LocalMaximum peak, long maxEvaluations)
    {
        var size = peak.Place.Length <= MaxDimensions ? peak.Place.Length : 0;
        var tasks = (
            from length in Enumerable.Range(1, size / 2)
            from first in Enumerable.Range(0, size - (2 * length) + 1)
            from second in Enumerable.Range(first + length, size - (2 * length) - first + 1)
            select new Pair(first, second, length)).Chunk(PairsPerTask).ToList();
        var verdicts = climbers.Run(tasks.Count, maxEvaluations, async (task, climb, writer) =>
        {
            foreach (var pair in tasks[task])
            {
                await climb.Probe.At(pair.Apply(peak.Place));
                writer.Write(Preflight.Agree(peak.Height, climb.Probe.Value, Tolerance));
            }
        });
        return new([.. tasks.Zip(verdicts).SelectMany(task => task.First.Where(_ => task.Second.ReadBoolean()))]);
    }

    /// <summary>A place after each exchange.</summary>
    public IEnumerable<double[]> Images(double[] place) => _pairs.Select(pair => pair.Apply(place));

    private readonly record struct Pair(int First, int Second, int Length)
    {
        public double[] Apply(double[] place)
        {
            double[] image = [.. place];
            place.AsSpan(First, Length).CopyTo(image.AsSpan(Second));
            place.AsSpan(Second, Length).CopyTo(image.AsSpan(First));
            return image;
        }
    }
}
