namespace Dovecote.Explorers;

/// <summary>
/// Slice sampling that needs no tuning. A step updates every coordinate, then every direction of the learned
/// correlation. Brackets follow the learned scales, and now and then are far wider, to reach tails and other modes.
/// </summary>
public sealed record SliceSampler : Explorer
{
    /// <inheritdoc/>
    public override Kernel CreateKernel(Space space) => new SliceKernel(space);

    /// <summary>The tuning is a scale for each coordinate, then the correlation's Cholesky factor (zero for none).</summary>
    private sealed class SliceKernel(Space space) : Kernel
    {
        /// <summary>Bracket width in standard deviations: about twice a typical slice of a normal.</summary>
        private const double Width = 7;
        private const double WideningChance = 0.125;
        private const double MostWidening = 1000;

        private readonly int _size = space.Dimension;
        private readonly Slice _slice = new(space.Dimension);

        public override int TuningLength => _size + (IsDense ? _size * _size : 0);

        private bool IsDense => _size <= Moments.MostDenseDimensions;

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
            moments.CorrelationFactor()?.CopyTo(tuning[_size..]);
        }

        public override async Move Advance(Walker walker, ArraySegment<double> tuning)
        {
            for (var axis = 0; axis < _size; axis++)
            {
                Array.Clear(_slice.Direction);
                _slice.Direction[axis] = tuning[axis] * NextWidth(walker.Random);
                await _slice.Advance(walker);
            }

            var correlated = IsDense && tuning[_size] != 0;
            for (var column = 0; correlated && column < _size; column++)
            {
                var width = NextWidth(walker.Random);
                for (var i = 0; i < _size; i++)
                {
                    _slice.Direction[i] = width * tuning[i] * tuning[_size + (i * _size) + column];
                }

                await _slice.Advance(walker);
            }
        }

        private static double NextWidth(RandomStream random)
        {
            var u = random.NextDouble();
            return u < WideningChance ? Width * Math.Pow(MostWidening, u / WideningChance) : Width;
        }
    }
}
