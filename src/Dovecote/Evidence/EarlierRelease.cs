namespace Dovecote;

/// <summary>
/// Reads what release 56e830e stored of a run of importance sampling, or of the stages of an automatic one.
/// </summary>
internal static class EarlierRelease
{
    /// <summary>Only that release wrote this section.</summary>
    public static bool HasBegun(RunContext context) => context.Checkpoints.Section("edition") is not null;

    /// <summary>The sections of one stage's checkpoint; none if the run has no such stage.</summary>
    public static Dictionary<string, byte[]> Stage(RunContext context, string name) =>
        context.Checkpoints.Section($"stage {name}") is { } saved
            ? CheckpointFormat.Unpack(new(saved.ReadInt32(), saved.ReadArray<byte>()))
            : [];

    /// <summary>
    /// The points of its jumping chains or else its latest draws, in unbounded coordinates, if any. Collective.
    /// </summary>
    public static WeightedPoints? Points(RunContext context, Model model)
    {
        var values = context.Team.Broadcast(writer => writer.WriteArray<double>(
            [.. OfJumps(context, model.Dimension) is [_, ..] jumps ? jumps : OfDraws(context, model.Unbounded())]));
        var points = new PointSet(model.Dimension, values.ReadArray<double>());
        return points.Count < ComponentMembers.MinCount(model.Dimension) ? null : WeightedPoints.Equal(points);
    }

    /// <summary>
    /// The stage's state ends with one array of draws, each of which is a point and its two log densities.
    /// </summary>
    private static double[] OfJumps(RunContext context, int size)
    {
        var state = Stage(context, "jumps").GetValueOrDefault(CheckpointFormat.Sampler) ?? [];
        var most = (state.Length - sizeof(int)) / sizeof(double) / (size + 2) * (size + 2);
        for (var length = most; length > 0; length -= size + 2)
        {
            var start = state.Length - (length * sizeof(double)) - sizeof(int);
            if (BitConverter.ToInt32(state, start) == length)
            {
                return [.. State.Unpack(state[start..]).ReadArray<double>().Where((_, i) => i % (size + 2) < size)];
            }
        }

        return [];
    }

    /// <summary>Draws are parameters, so they serve only where the prior's map can be undone.</summary>
    private static IEnumerable<double> OfDraws(RunContext context, Model model)
    {
        var draws = model.Options.Output is null ? context.Options.Store?.LatestDraws()?.Rows() : null;
        return (draws ?? []).Take(MixtureFit.MaxPoints).SelectMany(draw =>
        {
            var place = draw[..model.Dimension];
            var isUndone = model.Map?.TryInvert(draw.AsSpan(0, model.Dimension), place) != false;
            return isUndone && model.Space.Contains(place) ? place : [];
        });
    }
}
