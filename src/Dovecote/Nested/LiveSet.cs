namespace Dovecote;

/// <summary>The live points, in rising order of tilt. Every rank holds them all.</summary>
internal sealed class LiveSet
{
    public List<LivePoint> Points { get; private set; } = [];

    public int Count => Points.Count;

    /// <summary>
    /// Adds points one after another, and returns each one's rank among all before it, spread evenly over (0, 1). For
    /// fair draws these are independent and uniform, whatever the batch and the ties.
    /// </summary>
    public double[] Insert(IReadOnlyList<LivePoint> born, RandomStream random)
    {
        var ranks = new double[born.Count];
        var siblings = new List<LivePoint>(born.Count);
        for (var i = 0; i < born.Count; i++)
        {
            var place = Below(siblings, born[i]);
            ranks[i] = (Below(Points, born[i]) + place + random.NextOpen()) / (Count + i + 1);
            siblings.Insert(place, born[i]);
        }

        var merged = new List<LivePoint>(Count + siblings.Count);
        for (int old = 0, young = 0; old < Count || young < siblings.Count;)
        {
            var takeOld = young == siblings.Count || (old < Count && Points[old].CompareTo(siblings[young]) <= 0);
            merged.Add(takeOld ? Points[old++] : siblings[young++]);
        }

        Points = merged;
        return ranks;
    }

    /// <summary>How many points have a tilt of at most the given one.</summary>
    public int UpTo(double tilt) => Points.FindIndex(point => point.Tilt > tilt) is >= 0 and var index ? index : Count;

    /// <summary>The log of the mean of exp(tilt).</summary>
    public double LogMean() => LogSpace.Sum([.. Points.Select(point => point.Tilt)]) - Math.Log(Count);

    public void Save(BinaryWriter writer)
    {
        writer.Write(Count);
        Points.ForEach(point => point.Save(writer));
    }

    public void Load(BinaryReader reader) =>
        Points = [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => LivePoint.Load(reader))];

    private static int Below(List<LivePoint> sorted, LivePoint point) =>
        sorted.BinarySearch(point) is var index && index < 0 ? ~index : index;
}
