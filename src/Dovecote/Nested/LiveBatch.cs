namespace Dovecote;

/// <summary>
/// One population of live points, from its birth to its end. A run has one, and dynamic nested sampling (Higson et al.
/// 2019) adds more over the range of likelihood where they serve a goal.
/// </summary>
/// <param name="Live">The points that survive each step.</param>
/// <param name="From">The threshold above which they are first drawn.</param>
/// <param name="Until">A threshold beyond which they serve nothing.</param>
/// <param name="FirstFamily">The first number that no earlier family has.</param>
/// <param name="Parents">
/// The earlier points that were alive at <paramref name="From"/>; none for a start from the prior.
/// </param>
internal sealed record LiveBatch(int Live, double From, double Until, int FirstFamily, List<LivePoint> Parents)
{
    /// <summary>The lowest finite number, which only impossible points fail to pass.</summary>
    public const double Prior = double.MinValue;

    /// <summary>The live points of all the batches so far, this one included, that started from the prior.</summary>
    public long LiveFromPrior { get; init; }

    /// <summary>Those of all the batches.</summary>
    public long LiveInAll { get; init; }

    /// <summary>The impossible draws of earlier batches.</summary>
    public long EarlierImpossible { get; init; }

    public bool IsFirst => LiveInAll == Live;

    public static LiveBatch First(int live) =>
        new(live, Prior, double.PositiveInfinity, 0, []) { LiveFromPrior = live, LiveInAll = live };

    public static LiveBatch Load(BinaryReader reader) => new(
        reader.ReadInt32(),
        reader.ReadDouble(),
        reader.ReadDouble(),
        reader.ReadInt32(),
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => LivePoint.Load(reader))])
    {
        LiveFromPrior = reader.ReadInt64(),
        LiveInAll = reader.ReadInt64(),
        EarlierImpossible = reader.ReadInt64(),
    };

    public void Save(BinaryWriter writer)
    {
        writer.Write(Live);
        writer.Write(From);
        writer.Write(Until);
        writer.Write(FirstFamily);
        writer.Write(Parents.Count);
        Parents.ForEach(parent => parent.Save(writer));
        writer.Write(LiveFromPrior);
        writer.Write(LiveInAll);
        writer.Write(EarlierImpossible);
    }
}
