namespace Dovecote.Explorers;

/// <summary>
/// Corrects a preconditioner until, seen through it, positions and gradients are equally spread in each direction.
/// That minimises the Fisher divergence from a normal, and is exact for a normal after only a few correlated moves.
/// </summary>
internal sealed class GradientBalance
{
    /// <summary>A dense preconditioner costs more for each step, so it must fit this much better.</summary>
    private const double DenseAdvantage = 0.8;

    private readonly StepTuning _tuning;
    private readonly Space _space;
    private readonly double[] _origin;
    private readonly Candidate _diagonal;
    private readonly Candidate? _dense;

    public GradientBalance(StepTuning tuning, Walker walker)
    {
        _tuning = tuning;
        _space = walker.Space;
        _origin = [.. walker.Current.Position];
        _diagonal = new(tuning.Diagonal, _origin.Length);
        _dense = tuning.HasFactor ? new(tuning.Dense, _origin.Length) : null;
    }

    public void Add(Point point)
    {
        using var displacement = new Scratch(_origin.Length);
        Vectors.AddScaled(point.Position, -1, _origin, displacement.Span);
        foreach (var i in _space.Periodic)
        {
            displacement.Span[i] = Math.IEEERemainder(displacement.Span[i], _space.Width(i));
        }

        _diagonal.Add(displacement.Span, point.Gradient);
        _dense?.Add(displacement.Span, point.Gradient);
    }

    /// <summary>Updates the tuning, and returns whether the change was small enough to stop.</summary>
    public bool Correct(bool chooseShape)
    {
        var wasDense = _tuning.IsDense;
        _tuning.IsDense = chooseShape ? _dense?.Misfit < DenseAdvantage * _diagonal.Misfit : wasDense;
        var diagonalSettled = _diagonal.Correct();
        var denseSettled = _dense?.Correct() == true;
        return _tuning.IsDense ? denseSettled && wasDense : diagonalSettled;
    }

    private sealed class Candidate(Preconditioner preconditioner, int size)
    {
        private readonly Spread _positions = new(size);
        private readonly Spread _gradients = new(size);

        /// <summary>For a normal, the sum over directions of marginal variance over conditional variance.</summary>
        public double Misfit => Enumerable.Range(0, size).Sum(i => _positions.Variance(i) * _gradients.Variance(i));

        public void Add(ReadOnlySpan<double> displacement, ReadOnlySpan<double> gradient)
        {
            using var seen = new Scratch(size);
            displacement.CopyTo(seen.Span);
            preconditioner.Whiten(seen.Span);
            _positions.Add(seen.Span);
            preconditioner.PullBack(gradient, seen.Span);
            _gradients.Add(seen.Span);
        }

        public bool Correct()
        {
            var factors = new double[size];
            for (var i = 0; i < size; i++)
            {
                // Between hard edges the gradient may vanish, so a scale grows only as far as the moves have shown
                // room.
                var room = Math.Max(1, 2 * Math.Sqrt(_positions.Variance(i)));
                var factor = Math.Min(room, Math.Pow(_positions.Variance(i) / _gradients.Variance(i), 0.25));
                factors[i] = double.IsNormal(factor) ? factor : 1;
            }

            preconditioner.Stretch(factors);
            return factors.Average(factor => Math.Abs(Math.Log(factor))) < Math.Log(1.5)
                && factors.All(factor => factor is > 0.25 and < 2.5);
        }
    }

    /// <summary>Welford's running variances.</summary>
    private sealed class Spread(int size)
    {
        private readonly double[] _means = new double[size];
        private readonly double[] _squares = new double[size];
        private int _count;

        public double Variance(int i) => _squares[i] / _count;

        public void Add(ReadOnlySpan<double> values)
        {
            _count++;
            for (var i = 0; i < size; i++)
            {
                var deviation = values[i] - _means[i];
                _means[i] += deviation / _count;
                _squares[i] += deviation * (values[i] - _means[i]);
            }
        }
    }
}
