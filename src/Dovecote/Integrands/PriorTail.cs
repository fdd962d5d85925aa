namespace Dovecote;

/// <summary>
/// Where a prior's normal scores end. A user's transform ends where it can no longer tell one u from the next: about
/// eight standard deviations up, where u rounds to 1, and as far down if it computes 2u - 1. Beyond its ends it is
/// continued in a straight line, so that mass which lies there can be found, though not measured.
/// </summary>
internal sealed class PriorTail
{
    /// <summary>In the last of its range, a transform of u has too few values to be called smooth.</summary>
    private const double Inset = 0.3;

    /// <summary>The share of the posterior that must lie beyond an end for it to matter.</summary>
    private const double MinShare = 0.01;

    private readonly Model _model;
    private readonly ScoreRange[] _ranges;

    /// <param name="model">The user's model.</param>
    public PriorTail(Model model)
    {
        _model = model;
        var (unbounded, size) = (model.Unbounded(), model.Dimension);
        var isCut = Enumerable.Range(0, size).Any(i => model.Reach(i).High < ScoreRange.Farthest)
            && model.Map is not null;
        var isShallow = isCut ? Shallow(unbounded) : new bool[size];
        _ranges =
        [
            .. Enumerable.Range(0, size).Select(i => new ScoreRange(
                (isShallow[i] ? -ScoreRange.EndOfCube : model.Reach(i).Low) + Inset, model.Reach(i).High - Inset)),
        ];
        Extended = !isCut ? unbounded : new(
            unbounded.Space, unbounded.Prior, new Continuation(unbounded.Map!, _ranges), model.Likelihood,
            model.Options);
    }

    /// <summary>The model in unbounded coordinates, with its transform continued.</summary>
    public Model Extended { get; }

    /// <summary>Points of a model's own space, in that of <see cref="Extended"/>.</summary>
    public static WeightedPoints Scores(Model sampled, WeightedPoints draws)
    {
        var (values, scores) = (draws.Points.Values.ToArray(), new NormalScores(sampled.Space));
        for (var first = 0; first < values.Length; first += sampled.Dimension)
        {
            scores.Stretch(values.AsSpan(first, sampled.Dimension));
        }

        return draws with { Points = new(sampled.Dimension, values) };
    }

    /// <summary>Says, as a clause, which parameter lies beyond an end; null if none does.</summary>
    /// <param name="posterior">In the space of <see cref="Extended"/>.</param>
    /// <param name="isFromCube">
    /// Whether a sampler drew it in the unit cube, which ends even where the prior does not.
    /// </param>
    public string? Overrun(WeightedPoints posterior, bool isFromCube = false)
    {
        var least = MinShare * Vectors.Sum(posterior.Weights);
        foreach (var i in Enumerable.Range(0, _model.Dimension).Where(_model.Space.IsBounded))
        {
            double high = Math.Min(_ranges[i].High, isFromCube ? ScoreRange.EndOfCube - Inset : ScoreRange.Farthest);
            double above = 0, below = 0;
            for (var n = 0; n < posterior.Weights.Length; n++)
            {
                above += posterior.Points[n][i] > high ? posterior.Weights[n] : 0;
                below += posterior.Points[n][i] < _ranges[i].Low ? posterior.Weights[n] : 0;
            }

            if (Math.Max(above, below) > least)
            {
                var name = _model.Options.Output is null ? _model.Names[i] : Text.Of($"coordinate {i + 1}");
                return $"the posterior of {name} lies in the {(above > below ? "top" : "bottom")} " +
                    Text.Of($"{StandardNormal.Cdf(above > below ? -high : _ranges[i].Low):0e0} of its prior, ") +
                    "where the prior's quantiles run out";
            }
        }

        return null;
    }

    /// <summary>
    /// For each coordinate, whether the transform stands still just below the mirror of its upper end.
    /// </summary>
    private static bool[] Shallow(Model unbounded)
    {
        var size = unbounded.Dimension;
        double[] At(double score)
        {
            double[] place = Space.Filled(size, score), x = new double[size];
            foreach (var i in unbounded.Space.Periodic)
            {
                place[i] = unbounded.Space.Lower(i) + (unbounded.Space.Width(i) / 2);
            }

            try
            {
                unbounded.Map!.Map(place, x);
                return x;
            }
            catch (Exception error) when (Failures.IsModels(error))
            {
                return Space.Filled(size, double.NaN);
            }
        }

        double[] near = At(-ScoreRange.EndOfCube - 1), far = At(-ScoreRange.EndOfCube - 2);
        return [.. Enumerable.Range(0, size).Select(i => double.IsFinite(unbounded.Reach(i).Low)
            && unbounded.Reach(i).High < ScoreRange.Farthest && !(double.IsFinite(far[i]) && far[i] != near[i]))];
    }

    private sealed class Continuation(Parametrisation inner, ScoreRange[] ranges) : Parametrisation
    {
        public override bool IsBatched => inner.IsBatched;

        public override bool HasGradient => inner.HasGradient;

        public override void Map(ReadOnlySpan<double> z, Span<double> x)
        {
            if (IsInside(z))
            {
                inner.Map(z, x);
                return;
            }

            // The values at the end, and one and two scores before it on the line to the point.
            double[] end = new double[z.Length], outwards = new double[z.Length], back = new double[z.Length];
            for (var i = 0; i < z.Length; i++)
            {
                outwards[i] = z[i] - (end[i] = ranges[i].Clamp(z[i]));
            }

            var (distance, earlier) = (Vectors.Norm(outwards), Columns.Create(2, z.Length));
            inner.Map(end, x);
            for (var steps = 1; steps <= 2; steps++)
            {
                Vectors.AddScaled(end, -steps / distance, outwards, back);
                inner.Map(back, earlier[steps - 1]);
            }

            // A whole number stays one, and a parameter that is slowing down towards a bound stays within it.
            for (var i = 0; i < x.Length; i++)
            {
                var slope = x[i] - earlier[0][i];
                var goesOn = 2 * Math.Abs(slope) > Math.Abs(earlier[0][i] - earlier[1][i]) && !double.IsInteger(x[i]);
                x[i] += goesOn ? distance * slope : 0;
            }
        }

        public override void MapBatch(ReadOnlySpan<double> z, Span<double> x, int count)
        {
            if (IsInside(z))
            {
                inner.MapBatch(z, x, count);
                return;
            }

            base.MapBatch(z, x, count);
        }

        public override void PullBack(ReadOnlySpan<double> z, ReadOnlySpan<double> x, Span<double> gradient) =>
            inner.PullBack(z, x, gradient);

        public override bool TryInvert(ReadOnlySpan<double> x, Span<double> z) => inner.TryInvert(x, z);

        private bool IsInside(ReadOnlySpan<double> rows)
        {
            for (; !rows.IsEmpty; rows = rows[ranges.Length..])
            {
                for (var i = 0; i < ranges.Length; i++)
                {
                    if (rows[i] < ranges[i].Low || rows[i] > ranges[i].High)
                    {
                        return false;
                    }
                }
            }

            return true;
        }
    }
}
