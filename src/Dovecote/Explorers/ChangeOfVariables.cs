namespace Dovecote.Explorers;

/// <summary>
/// Runs an explorer in other coordinates, such as the logarithm of a positive parameter. The model and its draws are
/// unchanged. It is meant for models given by densities, whose coordinates are their parameters.
/// </summary>
public sealed record ChangeOfVariables : Explorer
{
    private readonly Explorer _inner;
    private readonly Bijector[] _bijectors;

    /// <summary>Coordinates that no bijector covers stay as they are.</summary>
    public ChangeOfVariables(Explorer inner, params IEnumerable<Bijector> bijectors)
    {
        _inner = inner ?? throw new ArgumentNullException(nameof(inner));
        _bijectors = [.. bijectors];
    }

    /// <inheritdoc/>
    public override bool NeedsGradient => _inner.NeedsGradient;

    internal override Traced Traced => _inner.Traced;

    /// <inheritdoc/>
    public override Kernel CreateKernel(Space space)
    {
        var changed = new HashSet<int>();
        foreach (var bijector in _bijectors)
        {
            for (var i = bijector.Coordinates.Start.Value; i < bijector.Coordinates.End.Value; i++)
            {
                InvalidInputException.ThrowUnless(
                    i < space.Dimension && !space.IsPeriodic(i) && changed.Add(i),
                    Text.Of($"The change of variables ({bijector}) cannot cover position {i}: it must be below the ") +
                    Text.Of($"model's {space.Dimension} coordinates, not periodic, and covered only once."));
            }
        }

        var all = Enumerable.Range(0, space.Dimension).ToArray();
        var innerSpace = new Space(
            [.. all.Select(i => changed.Contains(i) ? double.NegativeInfinity : space.Lower(i))],
            [.. all.Select(i => changed.Contains(i) ? double.PositiveInfinity : space.Upper(i))],
            all.Where(space.IsPeriodic))
        {
            Blocks = space.Blocks,
        };
        return new ChangedKernel(this, _inner.CreateKernel(innerSpace), innerSpace);
    }

    /// <inheritdoc/>
    public override string ToString() => $"({_inner}) on {string.Join<Bijector>(", ", _bijectors)}";

    /// <summary>Writes x, and returns the log Jacobian.</summary>
    private double Forward(ReadOnlySpan<double> y, Span<double> x)
    {
        y.CopyTo(x);
        var logJacobian = 0.0;
        foreach (var bijector in _bijectors)
        {
            logJacobian += bijector.Forward(y[bijector.Coordinates], x[bijector.Coordinates]);
        }

        return logJacobian;
    }

    /// <summary>Writes y, and returns a bijector that cannot reach x, if there is one.</summary>
    private Bijector? Inverse(ReadOnlySpan<double> x, Span<double> y)
    {
        x.CopyTo(y);
        foreach (var bijector in _bijectors)
        {
            bijector.Inverse(x[bijector.Coordinates], y[bijector.Coordinates]);
            if (!double.IsFinite(TreeReduction.Sum(y[bijector.Coordinates])))
            {
                return bijector;
            }
        }

        return null;
    }

    private void RequireInverse(ReadOnlySpan<double> x, Span<double> y)
    {
        if (Inverse(x, y) is { } bijector)
        {
            var values = x[bijector.Coordinates].ToArray().Select(value => Text.Of($"{value:R}"));
            throw new InvalidInputException(
                $"The change of variables ({bijector}) does not reach ({string.Join(", ", values)}), where the model " +
                "is possible. Return -inf outside its range. Priors and prior transforms need no such change.");
        }
    }

    private sealed class ChangedKernel(ChangeOfVariables change, Kernel inner, Space space) : Kernel
    {
        private ChangedWalker? _walker;

        public override int TuningLength => inner.TuningLength;

        public override void Reset(Span<double> tuning) => inner.Reset(tuning);

        public override void Learn(PointSet history, Span<double> tuning)
        {
            var values = new double[history.Count * space.Dimension];
            for (var n = 0; n < history.Count; n++)
            {
                change.RequireInverse(history[n], values.AsSpan(n * space.Dimension, space.Dimension));
            }

            inner.Learn(new(space.Dimension, values), tuning);
        }

        public override async Move Calibrate(Walker walker, ArraySegment<double> tuning)
        {
            await inner.Calibrate(Enter(walker), tuning);
            await _walker!.Leave();
        }

        public override async Move Advance(Walker walker, ArraySegment<double> tuning)
        {
            await inner.Advance(Enter(walker), tuning);
            await _walker!.Leave();
        }

        private ChangedWalker Enter(Walker outer)
        {
            _walker = _walker?.Outer == outer ? _walker : new(change, outer, space);
            _walker.Enter();
            return _walker;
        }
    }

    /// <summary>Another walker's density, seen in the new coordinates.</summary>
    private sealed class ChangedWalker(ChangeOfVariables change, Walker outer, Space space)
        : Walker(space, outer.Random)
    {
        private readonly double[] _entered = new double[space.Dimension];
        private readonly double[] _roundTrip = new double[space.Dimension];
        private readonly Point _image = new(space.Dimension);

        public Walker Outer => outer;

        public override Move Evaluate(Point point) => Request(point, gradient: false);

        public override Move Differentiate(Point point) => Request(point, gradient: true);

        public void Enter()
        {
            Trace = outer.Trace;
            change.RequireInverse(outer.Current.Position, Current.Position);
            Current.Position.CopyTo(_entered, 0);
            Carry(outer.Current, change.Forward(Current.Position, _roundTrip), Current);
        }

        /// <summary>Moves the outer walker to where this one is, which is usually the point evaluated last.</summary>
        public Move Leave()
        {
            outer.Trace = Trace;
            if (Current.Position.AsSpan().SequenceEqual(_entered))
            {
                return Move.Done;
            }

            change.Forward(Current.Position, outer.Current.Position);
            if (!outer.Current.Position.AsSpan().SequenceEqual(_image.Position))
            {
                return Current.HasGradient ? outer.Differentiate(outer.Current) : outer.Evaluate(outer.Current);
            }

            outer.Current.CopyFrom(_image);
            return Move.Done;
        }

        private async Move Request(Point point, bool gradient)
        {
            Space.Wrap(point.Position);
            var logJacobian = change.Forward(point.Position, _image.Position);
            if (change.Inverse(_image.Position, _roundTrip) is not null)
            {
                // Rounding has put the image on the edge of the range, from which there is no way back.
                point.LogDensity = double.NegativeInfinity;
                point.HasGradient = false;
                return;
            }

            await (gradient ? outer.Differentiate(_image) : outer.Evaluate(_image));
            Carry(_image, logJacobian, point);
        }

        private void Carry(Point image, double logJacobian, Point point)
        {
            point.LogDensity = image.LogDensity + logJacobian;
            point.HasGradient = image.HasGradient;
            if (!image.HasGradient)
            {
                return;
            }

            image.Gradient.CopyTo(point.Gradient, 0);
            foreach (var bijector in change._bijectors)
            {
                var at = bijector.Coordinates;
                bijector.PullBack(point.Position.AsSpan(at), image.Position.AsSpan(at), point.Gradient.AsSpan(at));
            }
        }
    }
}
