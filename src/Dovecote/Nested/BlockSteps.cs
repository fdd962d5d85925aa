namespace Dovecote;

/// <summary>
/// The steps of a chain whose coordinates differ in cost. A difference of two live points would move them all, so the
/// columns of their Cholesky factor take its place: each moves one coordinate, and drags only faster ones along.
/// </summary>
internal sealed class BlockSteps(Space space, SpeedBlocks blocks, int repeats)
{
    /// <summary>In standard deviations. The widest bracket is then about twice a typical slice.</summary>
    private const double ColumnLength = 2.5;

    private readonly (int Block, int Turn)[] _schedule = blocks.Schedule(repeats);
    private double[] _scales = [];
    private double[]? _factor;

    public int Count => _schedule.Length;

    /// <summary>Takes the live points that start no chain, as a direction must not depend on the start.</summary>
    public void Follow(PointSet others)
    {
        var moments = others.Count > 1 ? new Moments(others, space) : null;
        (_scales, _factor) = (moments?.Sd ?? [], moments?.StepFactor());
    }

    /// <summary>A block's steps alternate between its axes and its columns, and go round its coordinates.</summary>
    /// <param name="step">The step of the chain.</param>
    /// <param name="offset">Random for each chain, so that no coordinate is always left with fewer steps.</param>
    public (int Coordinate, bool IsAxis, bool IsSlowest) At(int step, int offset)
    {
        var (block, turn) = _schedule[step];
        var members = blocks.Members[block];
        var isAxis = (turn + offset) % 2 == 0;
        var position = (offset / 2) + (turn / 2) + (isAxis ? 0 : (members.Length + 1) / 2);
        return (members[position % members.Length], isAxis, block == 0);
    }

    /// <summary>Writes a coordinate's column. With no factor, it confines a difference to the block.</summary>
    public void Direct(int coordinate, double scale, Span<double> difference)
    {
        if (_factor is not null)
        {
            for (var i = 0; i < difference.Length; i++)
            {
                difference[i] = ColumnLength * scale * _scales[i] * _factor[(i * difference.Length) + coordinate];
            }

            return;
        }

        foreach (var members in blocks.Members)
        {
            foreach (var i in members.Contains(coordinate) ? [] : members)
            {
                difference[i] = 0;
            }
        }
    }
}
