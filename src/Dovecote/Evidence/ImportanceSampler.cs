using System.Runtime.InteropServices;
using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Integrates a density with fresh draws from a fitted mixture, and judges the weights. Collective.</summary>
internal sealed class ImportanceSampler
{
    /// <summary>The evaluations in a round.</summary>
    public const int Round = Tasks * PointsPerTask;

    private const int Tasks = 512;
    private const int PointsPerTask = 8;
    private const int FewestRounds = 4;
    private const double WantedError = 0.003;
    private const double LeastEffectiveSize = 100;
    private const double MostParetoK = 0.7;
    private const double MostUnreached = 0.03;

    private readonly RunContext _context;
    private readonly Chart _chart;
    private readonly EllipticalMixture _proposal;
    private readonly ModelWalker?[] _walkers = new ModelWalker[Tasks];
    private readonly double[] _points;
    private readonly double[] _logWeights = new double[Round];
    private readonly double[][] _columns;
    private readonly MixtureDensity _density;

    public ImportanceSampler(RunContext context, Chart chart, EllipticalMixture proposal)
    {
        (_context, _chart, _proposal) = (context, chart, proposal);
        _points = new double[Round * chart.Model.Dimension];
        _columns = Columns.Create(chart.Model.Dimension, Round);
        _density = new(_columns);
    }

    public Refinement Integrate(RandomStream streams, long budget)
    {
        // One round is kept back, for the sampler's draws.
        var rounds = Math.Max(1, (budget / Round) - 1);
        var weights = new ImportanceWeights();
        for (var round = 1; round <= rounds; round++)
        {
            _context.Options.Cancellation.ThrowIfCancellationRequested();
            if (_context.WantsProgress)
            {
                _context.Report("refining the evidence", 1);
            }

            weights.Add(WeighFresh(streams.SplitAt(round)));
            var isHopeless = weights.EffectiveSize * rounds / round < LeastEffectiveSize || weights.EffectiveSize < round;
            if (round >= FewestRounds && (weights.Estimate?.Error < WantedError || isHopeless))
            {
                break;
            }
        }

        var (estimate, size, shape) = (weights.Estimate, weights.EffectiveSize, weights.ParetoK());
        var refusal =
            size < LeastEffectiveSize ? Text.Of($"the importance weights have an effective size of only {size:F1}")
            : shape > MostParetoK ? Text.Of($"the importance weights have too heavy a tail (Pareto k = {shape:F2})")
            : null;
        if (refusal is null && estimate is var (logZ, error))
        {
            var unreached = Unreached(weights.LogLargest);
            refusal = unreached > MostUnreached ? Text.Of($"the fitted mixture misses {100 * unreached:F0}% of the draws") : null;
            estimate = refusal is null ? new(logZ - Math.Log(1 - unreached), double.Hypot(error, unreached)) : estimate;
        }

        return new() { Estimate = estimate, Refusal = refusal, EffectiveSize = size, ParetoK = shape };
    }

    private double[] WeighFresh(RandomStream streams)
    {
        _context.ForEach(Tasks, task =>
        {
            var random = streams.SplitAt(task);
            for (var n = task * PointsPerTask; n < (task + 1) * PointsPerTask; n++)
            {
                _proposal.Draw(random, Point(n));
            }

            return Move.Done;
        });
        _context.Team.ShareRows(_points, _points.Length / Tasks);
        return Weigh(Round);
    }

    /// <summary>
    /// The posterior mass where weights are larger than any fresh draw found. Weights cannot show what they never met,
    /// but the sampler's own draws do.
    /// </summary>
    private double Unreached(double logLargest)
    {
        var (draws, masses) = _chart.Draws;
        for (var n = 0; n < draws.Count; n++)
        {
            draws[n].CopyTo(Point(n));
        }

        return masses.Zip(Weigh(draws.Count), (mass, logWeight) => logWeight > logLargest ? mass : 0).Sum();
    }

    private double[] Weigh(int count)
    {
        _context.ForEach(Tasks, async task =>
        {
            var walker = _walkers[task] ??= _context.CreateWalker(_chart.Model, new(0));
            for (var n = task * PointsPerTask; n < Math.Min(count, (task + 1) * PointsPerTask); n++)
            {
                _logWeights[n] = double.NegativeInfinity;
                if (_chart.Window.Contains(Point(n)))
                {
                    Point(n).CopyTo(walker.Current.Position);
                    await walker.Evaluate(walker.Current);
                    _logWeights[n] = walker.Current.LogDensity;
                }
            }
        });
        _context.Team.ShareRows(_logWeights, PointsPerTask);
        Columns.Fill(_columns, new(_columns.Length, _points));
        _density.Evaluate(_proposal);
        for (var n = 0; n < count; n++)
        {
            _logWeights[n] -= double.IsFinite(_logWeights[n]) ? _density.LogDensity(n) : 0;
        }

        return _logWeights;
    }

    private Span<double> Point(int n) => _points.AsSpan(n * _columns.Length, _columns.Length);

    /// <summary>The weights so far, relative to the largest.</summary>
    private sealed class ImportanceWeights
    {
        private readonly List<double> _weights = [];
        private double _sum;
        private double _squares;

        public double LogLargest { get; private set; } = double.MinValue;

        public double EffectiveSize => _sum > 0 ? _sum * _sum / _squares : 0;

        public Evidence? Estimate => _sum > 0
            ? new(LogLargest + Math.Log(_sum / _weights.Count), Math.Sqrt(Math.Max(0, (1 / EffectiveSize) - (1.0 / _weights.Count))))
            : null;

        public double ParetoK() => ParetoTail.Shape(CollectionsMarshal.AsSpan(_weights));

        public void Add(double[] logWeights)
        {
            if (logWeights.Max() is var largest && largest > LogLargest)
            {
                var shrink = Math.Exp(LogLargest - largest);
                (LogLargest, _sum, _squares) = (largest, _sum * shrink, _squares * shrink * shrink);
                foreach (ref var weight in CollectionsMarshal.AsSpan(_weights))
                {
                    weight *= shrink;
                }
            }

            foreach (var logWeight in logWeights)
            {
                var weight = Math.Exp(logWeight - LogLargest);
                _weights.Add(weight);
                (_sum, _squares) = (_sum + weight, _squares + (weight * weight));
            }
        }
    }
}
