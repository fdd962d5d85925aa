namespace Dovecote.Explorers;

/// <summary>
/// Slice sampling that needs no tuning. A step updates every coordinate, then every direction of the learned
/// correlation. Brackets follow the learned scales, and now and then reach much further, for tails and other modes.
/// </summary>
public sealed record SliceSampler : Explorer
{
    /// <summary>Limits a step to this many coordinates, from a random one onwards, with no correlations.</summary>
    internal int? MaxAxes { get; init; }

    internal override bool SuitsAnySpace => true;

    /// <inheritdoc/>
    public override string ToString() => Spell("SliceSampler");

    /// <inheritdoc/>
    public override Kernel CreateKernel(Space space) => new SliceKernel(space, MaxAxes);

    /// <summary>
    /// The tuning is a scale for each coordinate, then the correlation's Cholesky factor (zero for none).
    /// </summary>
    private sealed class SliceKernel(Space space, int? maxAxes) : Kernel
    {
        /// <summary>Bracket width in standard deviations: about twice a typical slice of a normal.</summary>
        private const double Width = 7;

        /// <summary>Often enough to cross a tail, and rarely enough to add little to the cost.</summary>
        private const double ReachingChance = 0.125;

        /// <summary>In ordinary brackets; shrinking back from it costs only its logarithm.</summary>
        private const int MaxReach = 256;

        private readonly int _size = space.Dimension;
        private readonly bool _isFinite =
            Enumerable.Range(0, space.Dimension).All(i => double.IsFinite(space.Width(i)));
        private readonly Slice _slice = new(space.Dimension);

        /// <summary>The coordinates of a step, in order.</summary>
        private readonly int[] _sweep = space.Blocks?.Sweep() ?? [.. Enumerable.Range(0, space.Dimension)];

        public override int TuningLength => _size + (IsDense ? _size * _size : 0);

        private bool IsDense => maxAxes is null && _size <= Moments.MaxDenseDimensions;

        public override void Reset(Span<double> tuning)
        {
            tuning.Clear();
            for (var i = 0; i < _size; i++)
            {
                tuning[i] = double.IsFinite(space.Width(i)) ? space.Width(i) / 4 : 1;
            }
        }

        public override void Learn(PointSet history, Span<double> tuning)
        {
            var moments = new Moments(history, space);
            for (var i = 0; i < _size; i++)
            {
                // Too wide a bracket costs its logarithm and too narrow a one its square, so few points err wide.
                var scale = moments.Sd[i] * (1 + (4.0 / history.Count));
                tuning[i] = scale > 0 && double.IsFinite(scale) ? scale : tuning[i];
            }

            tuning[_size..].Clear();
            (IsDense ? moments.StepFactor() : null)?.CopyTo(tuning[_size..]);
        }

        public override async Move Advance(Walker walker, ArraySegment<double> tuning)
        {
            var length = _sweep.Length;
            var (first, count) = maxAxes < length ? (walker.Random.NextInt(length), maxAxes.Value) : (0, length);
            for (var i = first; i < first + count; i++)
            {
                var axis = _sweep[i < length ? i : i - length];
                Array.Clear(_slice.Direction);
                _slice.Direction[axis] = Width * tuning[axis];
                await AlongDirection(walker);
            }

            var correlated = IsDense && tuning[_size] != 0;
            for (var turn = 0; correlated && turn < length; turn++)
            {
                var column = _sweep[turn];
                for (var i = 0; i < _size; i++)
                {
                    _slice.Direction[i] = Width * tuning[i] * tuning[_size + (i * _size) + column];
                }

                await AlongDirection(walker);
            }
        }

        private Move AlongDirection(Walker walker)
        {
            var u = walker.Random.NextDouble() / ReachingChance;
            if (u >= 1)
            {
                return _slice.Advance(walker);
            }

            // A blindly wide bracket can hop between modes, but on the real line it would ask the model about absurd
            // points, where it may overflow. Stepping out stops at the edge of the slice.
            if (!_isFinite)
            {
                return _slice.Advance(walker, MaxReach);
            }

            Vectors.AddScaled(_slice.Direction, u * u * MaxReach, _slice.Direction, _slice.Direction);
            return _slice.Advance(walker);
        }
    }
}
