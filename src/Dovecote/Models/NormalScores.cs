namespace Dovecote;

/// <summary>
/// Stretches a space's bounded coordinates over the real line: z = lower + width * Phi(y). Uniform priors become
/// standard normal, and normal priors become linear, which suits gradients and fitted references.
/// </summary>
internal sealed class NormalScores
{
    private readonly Space _bounded;
    private readonly int[] _stretched;

    public NormalScores(Space bounded)
    {
        _bounded = bounded;
        var all = Enumerable.Range(0, bounded.Dimension).ToArray();
        _stretched = [.. all.Where(bounded.IsBounded)];
        Space = new(
            [.. all.Select(i => bounded.IsBounded(i) ? double.NegativeInfinity : bounded.Lower(i))],
            [.. all.Select(i => bounded.IsBounded(i) ? double.PositiveInfinity : bounded.Upper(i))],
            all.Where(bounded.IsPeriodic))
        {
            Blocks = bounded.Blocks,
        };
    }

    public Space Space { get; }

    /// <summary>The distribution of y when z is uniform. Only the unit cube has bounded coordinates.</summary>
    public Reference Carry(Reference prior) => new ScorePrior(this, prior);

    /// <summary>The map from y to the parameters: straight there if it can be, since z rounds off near 1.</summary>
    public Parametrisation Before(Parametrisation? map) =>
        map?.FromScores([.. Enumerable.Range(0, Space.Dimension).Select(_bounded.IsBounded)])
        ?? new ScoreMap(this, map);

    /// <summary>Replaces a point z by its scores y.</summary>
    public void Stretch(Span<double> z)
    {
        foreach (var i in _stretched)
        {
            z[i] = StandardNormal.Quantile((z[i] - _bounded.Lower(i)) / _bounded.Width(i));
        }
    }

    private void Squeeze(ReadOnlySpan<double> y, Span<double> z)
    {
        y.CopyTo(z);
        for (var row = 0; row < y.Length; row += Space.Dimension)
        {
            foreach (var i in _stretched)
            {
                // Far scores round to the ends of the interval, where the model may not be defined.
                var inset = StandardNormal.Cdf(-Math.Min(Math.Abs(y[row + i]), ScoreRange.Farthest));
                var u = y[row + i] < 0 ? inset : Math.Min(1 - inset, Math.BitDecrement(1.0));
                z[row + i] = _bounded.Lower(i) + (_bounded.Width(i) * u);
            }
        }
    }

    private sealed class ScorePrior(NormalScores scores, Reference uniform) : Reference
    {
        public override bool HasGradient => true;

        public override double Evaluate(ReadOnlySpan<double> x)
        {
            var sum = 0.0;
            foreach (var i in scores._stretched)
            {
                sum += StandardNormal.LogDensity(x[i]);
            }

            return sum;
        }

        public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient.Clear();
            foreach (var i in scores._stretched)
            {
                gradient[i] = -x[i];
            }

            return Evaluate(x);
        }

        public override void Draw(RandomStream random, Span<double> z)
        {
            uniform.Draw(random, z);
            scores.Stretch(z);
        }
    }

    private sealed class ScoreMap(NormalScores scores, Parametrisation? inner) : Parametrisation
    {
        public override bool IsBatched => inner?.IsBatched == true;

        public override bool HasGradient => inner?.HasGradient != false;

        public override void Map(ReadOnlySpan<double> z, Span<double> x)
        {
            if (inner is null)
            {
                scores.Squeeze(z, x);
                return;
            }

            using var bounded = new Scratch(z.Length);
            scores.Squeeze(z, bounded.Span);
            inner.Map(bounded.Span, x);
        }

        public override void MapBatch(ReadOnlySpan<double> z, Span<double> x, int count)
        {
            using var bounded = new Scratch(z.Length);
            scores.Squeeze(z, inner is null ? x : bounded.Span);
            inner?.MapBatch(bounded.Span, x, count);
        }

        public override void PullBack(ReadOnlySpan<double> z, ReadOnlySpan<double> x, Span<double> gradient)
        {
            if (inner is not null)
            {
                using var bounded = new Scratch(z.Length);
                scores.Squeeze(z, bounded.Span);
                inner.PullBack(bounded.Span, x, gradient);
            }

            foreach (var i in scores._stretched)
            {
                gradient[i] *= scores._bounded.Width(i) * Math.Exp(StandardNormal.LogDensity(z[i]));
            }
        }

        public override bool TryInvert(ReadOnlySpan<double> x, Span<double> z)
        {
            var known = inner?.TryInvert(x, z) ?? x.TryCopyTo(z);
            scores.Stretch(z);
            return known;
        }
    }
}
