namespace Dovecote;

/// <summary>The weighted points of importance sampling, as draws. For rank 0.</summary>
internal static class WeightedTable
{
    /// <summary>Points are fetched a block at a time, since they may fill much of the memory already.</summary>
    private const int Block = 4096;

    public static Draws Of(RunContext context, ImportanceEstimate estimate)
    {
        var model = estimate.Model;
        double[] logWeights = [.. estimate.Rounds.SelectMany(round => round.LogWeights.ToArray())];
        var total = LogSpace.Sum(logWeights);
        var table = new Table("weighted points", 2 + model.Names.Count, null);
        var row = new double[table.Width];
        foreach (var indexes in Enumerable.Range(0, logWeights.Length).Chunk(Block))
        {
            var block = estimate.Pick(indexes);
            var places = indexes.Select((_, n) => (ReadOnlyMemory<double>)block.Points[n].ToArray());
            var streams = context.Streams(StreamPurpose.SavedDraw).SplitAt(indexes[0]);
            foreach (var (n, draw) in PointWriter.Describe(model, places, streams, _ => false).Index())
            {
                row[0] = logWeights[indexes[n]] - total;
                row[1] = block.LogLikelihoods[n];
                draw.CopyTo(row.AsMemory(2));
                table.Append(row);
            }
        }

        return new(table, 0, table.Count, ["log_weight__", "log_likelihood__"], model.Names);
    }
}
