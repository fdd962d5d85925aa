using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// The chain that makes one new point. Slices alternate between coordinate axes, which cross separable modes, and
/// differences of two other live points, which follow the contour's shape with no need to whiten or cluster.
/// </summary>
internal sealed class SliceChain(ModelWalker walker, Brackets brackets, BlockSteps? blocks)
{
    /// <summary>Far more than a block has coordinates.</summary>
    private const int BlockOffsets = 1 << 24;

    private readonly int _size = walker.Space.Dimension;
    private readonly Slice _slice = new(walker.Space.Dimension);
    private readonly Point _jump = new(walker.Space.Dimension);
    private readonly double[] _halfway = new double[walker.Space.Dimension];
    private readonly int[] _axes = [.. Enumerable.Range(0, walker.Space.Dimension)];

    /// <summary>What the latest walk cost and achieved.</summary>
    public ChainReport Report;

    public ModelWalker Walker => walker;

    public async Move Walk(PointSet live, int parent, int steps)
    {
        Report = default;
        for (var i = 0; i < _size; i++)
        {
            _axes[i] = i;
        }

        var random = walker.Random;
        var turn = random.NextInt(blocks is null ? 2 : BlockOffsets);
        var axes = 0;
        for (var step = 0; step < steps; step++)
        {
            if (step == steps / 2)
            {
                walker.Current.Position.CopyTo(_halfway, 0);
            }

            var before = walker.Tally.Evaluations;
            var (coordinate, isAxis, isSlowest) = blocks?.At(step, turn) ?? (0, (step + turn) % 2 == 0, true);
            if (live.Count < 3 || isAxis)
            {
                var axis = blocks is null ? NextAxis(axes++ % _size) : coordinate;
                var isWide = random.NextInt(2) == 0;
                Array.Clear(_slice.Direction);
                _slice.Direction[axis] = brackets.AlongAxis(axis, isWide);
                await _slice.Advance(walker);
                Report.Axes.Add(isWide ? 0 : 1, isWide ? 0 : walker.Tally.Evaluations - before);
                continue;
            }

            Difference(live, parent, brackets.AlongDifference);
            blocks?.Direct(coordinate, brackets.AlongDifference, _slice.Direction);
            await _slice.Advance(walker);
            Report.Differences.Add(1, walker.Tally.Evaluations - before);

            // One jump is always tried, to learn whether they work.
            for (var jump = 0; isSlowest && (jump < brackets.ModeJumps || Report.ModeJumps.Trials == 0); jump++)
            {
                // A whole difference carries a point from one mode to the same place in another (ter Braak 2006).
                Difference(live, parent, 1);
                Vectors.AddScaled(walker.Current.Position, 1, _slice.Direction, _jump.Position);
                await walker.Evaluate(_jump);
                var accepted = _jump.LogDensity - walker.Current.LogDensity > -random.NextExponential();
                Report.ModeJumps.Add(1, accepted ? 1 : 0);
                if (accepted)
                {
                    walker.Current.CopyFrom(_jump);
                }
            }
        }

        NoteDrift(live[parent]);
    }

    /// <summary>Axes come in a random order, each once before any comes again.</summary>
    private int NextAxis(int position)
    {
        var other = position + walker.Random.NextInt(_size - position);
        (_axes[position], _axes[other]) = (_axes[other], _axes[position]);
        return _axes[position];
    }

    /// <summary>The parent is left out, because a direction must not depend on where the chain started.</summary>
    private void Difference(PointSet live, int parent, double scale)
    {
        int first = walker.Random.NextInt(live.Count - 1), second = walker.Random.NextInt(live.Count - 2);
        second += second >= first ? 1 : 0;
        var to = live[first + (first >= parent ? 1 : 0)];
        var from = live[second + (second >= parent ? 1 : 0)];
        var direction = _slice.Direction;
        for (var i = 0; i < direction.Length; i++)
        {
            direction[i] = scale * (to[i] - from[i]);
        }

        foreach (var i in walker.Space.Periodic)
        {
            direction[i] = scale * Math.IEEERemainder(to[i] - from[i], walker.Space.Width(i));
        }
    }

    private void NoteDrift(ReadOnlySpan<double> start)
    {
        for (var i = 0; i < _size; i++)
        {
            var end = Math.Abs(walker.Current.Position[i] - start[i]);
            var half = Math.Abs(_halfway[i] - start[i]);
            Report.Drift.Add(1, end >= half ? 1 : 0);
        }
    }
}
