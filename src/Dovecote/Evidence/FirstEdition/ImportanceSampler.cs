using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Integrates a density with fresh draws from a mixture, and judges the weights. All is collective.</summary>
internal sealed class ImportanceSampler
{
    /// <summary>The evaluations in a round, and the most draws that it can be given.</summary>
    public const int Round = Tasks * PointsPerTask;

    /// <summary>The most workers kept busy, and the size of a vectorised model's batch.</summary>
    private const int Tasks = 512;

    /// <summary>Spreads the cost of a task's stream and hand-over.</summary>
    private const int PointsPerTask = 8;

    /// <summary>The error of fewer weights can look small by chance.</summary>
    private const int MinRounds = 4;

    /// <summary>No Bayes factor needs more, and below it unseen tails matter as much as the variance.</summary>
    private const double FinestError = 0.003;

    /// <summary>What will do once the finest has proved slow to reach.</summary>
    private const double CoarsestError = 0.007;

    /// <summary>Below this the variance of the weights, and so the error, is itself unreliable.</summary>
    private const double MinEffectiveSize = 100;

    /// <summary>The threshold of Vehtari et al. (2024), above which the mean converges too slowly.</summary>
    private const double MaxParetoK = 0.7;

    /// <summary>A small share is corrected for; a larger one means that the mixture is wrong.</summary>
    private const double MaxUnreached = 0.03;

    /// <summary>
    /// k gives a tail's shape but not its size, and is often high for weights that are all but equal.
    /// </summary>
    private const double HarmlessShare = 0.01;

    private readonly RunContext _context;
    private readonly UnboundedDraws _unbounded;
    private readonly ModelWalker?[] _walkers = new ModelWalker[Tasks];
    private readonly double[] _points;
    private readonly double[][] _columns;
    private readonly MixtureDensity _density;
    private readonly double[] _atFresh = new double[Round];
    private readonly double[] _atDraws = new double[Round];

    public ImportanceSampler(RunContext context, UnboundedDraws unbounded)
    {
        _context = context;
        _unbounded = unbounded;
        _points = new double[Round * unbounded.Model.Dimension];
        _columns = Columns.Create(unbounded.Model.Dimension, Round);
        _density = new(_columns);
        Evaluate(unbounded.Draws.Points, _atDraws);
    }

    /// <summary>The mean over the sampler's draws of the unnormalised log density.</summary>
    public double MeanLogDensity => Vectors.Dot(_unbounded.Draws.Weights, _atDraws);

    /// <summary>The refusal, if there is one, is a clause for the caller to complete.</summary>
    public Refinement Integrate(EllipticalMixture proposal, RandomStream streams, long budget)
    {
        // The sampler's draws have taken one round.
        var weights = Sample(proposal, streams, Math.Max(1, (budget / Round) - 1));
        var estimate = weights.Estimate;
        var size = weights.EffectiveSize;
        var shape = weights.ParetoK();
        var unreached = Unreached(proposal, weights.LogLargest);
        var refusal =
            size < MinEffectiveSize ? Text.Of($"the importance weights have an effective size of only {size:F1}")
            : unreached > MaxUnreached ? Text.Of($"the fitted mixture misses {100 * unreached:F0}% of the draws")
            : shape > MaxParetoK && weights.LargestShare > HarmlessShare
                ? Text.Of($"the importance weights have too heavy a tail (Pareto k = {shape:F2})")
                : null;
        if (refusal is null && estimate is var (logZ, error))
        {
            // The sample variance overlooks what a Pareto tail holds beyond the largest weight.
            var unseen = unreached + (shape > 0 ? weights.LargestShare / (1 - Math.Min(shape, 0.8)) : 0);
            estimate = new(logZ - Math.Log(1 - unreached), double.Hypot(error, unseen));
        }

        return new() { Estimate = estimate, Refusal = refusal, EffectiveSize = size, ParetoK = shape };
    }

    private ImportanceWeights Sample(EllipticalMixture proposal, RandomStream streams, long rounds)
    {
        var weights = new ImportanceWeights();
        for (var round = 1; round <= rounds; round++)
        {
            _context.Options.Cancellation.ThrowIfCancellationRequested();
            if (_context.Progress.IsWanted)
            {
                _context.Progress.Report(Refiner.Stage, (double)round / (round + MinRounds));
            }

            var fresh = Draw(proposal, streams.SplitAt(round));
            Evaluate(fresh, _atFresh);
            weights.Add(Weigh(fresh, _atFresh, proposal));

            // Returns diminish, so the longer it takes, the larger the error that will do.
            var wanted = Math.Clamp(FinestError * round / 8, FinestError, CoarsestError);
            var isHopeless = weights.EffectiveSize / round < Math.Max(1, MinEffectiveSize / rounds);
            if (round >= MinRounds && (weights.Estimate?.Error < wanted || isHopeless))
            {
                break;
            }
        }

        return weights;
    }

    /// <summary>
    /// The posterior mass where weights are larger than any that a fresh draw had. Weights cannot show what they never
    /// met, but the sampler's own draws do.
    /// </summary>
    private double Unreached(EllipticalMixture proposal, double logLargest)
    {
        var logWeights = Weigh(_unbounded.Draws.Points, [.. _atDraws], proposal);
        return _unbounded.Draws.Weights.Select((mass, n) => logWeights[n] > logLargest ? mass : 0).Sum();
    }

    private PointSet Draw(EllipticalMixture proposal, RandomStream streams)
    {
        var size = _columns.Length;
        _context.ForEach(Tasks, task =>
        {
            var random = streams.SplitAt(task);
            for (var n = task * PointsPerTask; n < (task + 1) * PointsPerTask; n++)
            {
                proposal.Draw(random, _points.AsSpan(n * size, size));
            }

            return Move.Done;
        });
        _context.Team.ShareRows(_points, PointsPerTask * size);
        return new(size, _points);
    }

    private void Evaluate(PointSet points, double[] logDensities)
    {
        var count = points.Count;
        _context.ForEach(Tasks, async task =>
        {
            var walker = _walkers[task] ??= _context.CreateWalker(_unbounded.Model, new(0));
            for (var n = task * PointsPerTask; n < Math.Min(count, (task + 1) * PointsPerTask); n++)
            {
                logDensities[n] = double.NegativeInfinity;
                if (_unbounded.Window.Contains(points[n]))
                {
                    points[n].CopyTo(walker.Current.Position);
                    await walker.Evaluate(walker.Current);
                    logDensities[n] = walker.Current.LogDensity;
                }
            }
        });
        _context.Team.ShareRows(logDensities, PointsPerTask);
    }

    /// <summary>Turns log densities, in place, into log weights.</summary>
    private double[] Weigh(PointSet points, double[] logDensities, EllipticalMixture proposal)
    {
        Columns.Fill(_columns, points);
        _density.Evaluate(proposal);
        for (var n = points.Count - 1; n >= 0; n--)
        {
            logDensities[n] -= double.IsFinite(logDensities[n]) ? _density.LogDensity(n) : 0;
        }

        return logDensities;
    }
}
