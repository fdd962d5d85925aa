using Dovecote.Explorers;

namespace Dovecote;

/// <summary>The checks of a model: those that precede every run, on more points, and some too slow for that.</summary>
internal sealed class ModelChecks(Model model, CheckOptions options)
{
    /// <summary>Enough draws to meet a fault that covers 1% of the prior.</summary>
    private const int Sample = 1000;

    /// <summary>
    /// Points compared in a batch and across threads: enough for rows to be mixed up, or calls to overlap.
    /// </summary>
    private const int Batch = 64;

    /// <summary>More than two, so that calls overlap even on a busy machine.</summary>
    private const int Threads = 4;

    private readonly ModelWalker _walker = new(model, new(options.Seed), options.OnNaN, queue: null);
    private List<Point> _possible = [];

    /// <summary>Vectorised libraries round differently with the size of a batch.</summary>
    private double Tolerance => model.IsBatched ? 1e-5 : 1e-10;

    public IEnumerable<(string Name, Func<Finding> Check)> All()
    {
        yield return ("values", Values);
        yield return ("repeatable", () => Compare(
            EvaluateInReverse(), "the same point gives the same value", "It must not be noisy or keep state."));
        if (model.IsBatched)
        {
            yield return ("batches", () => Compare(
                EvaluateInBatches(),
                "a batch gives what its points give alone",
                "The rows of a batch must not affect each other."));
        }
        else if (model.IsThreadSafe)
        {
            yield return ("threads", () => Compare(
                EvaluateInThreads(),
                "threads do not disturb each other",
                "It is not thread-safe, so must not say that it is."));
        }

        if (model.Likelihood.HasGradient)
        {
            yield return ("gradient", Gradient);
        }

        if (PriorCheck.Suits(model))
        {
            Lazy<PriorCheck> check = new(() => new(model, _walker.Random, survivesFailures: false));
            var sampler = default(Finding);
            yield return ("prior sampler", () => sampler = PriorSampler(check.Value));

            // The mass is weighed with the sampler's draws.
            if (sampler.Grade != Grade.Fail)
            {
                yield return ("prior mass", () => PriorCheck.Mass(Batches(check.Value.Weigh)));
            }
        }

        if (model.Options.Written is { } written)
        {
            yield return ("posterior", () => WrittenChecks.Posterior(written, options));
            yield return ("prior", () => WrittenChecks.Prior(written, options));
        }

        yield return ("draws", SavedDraws);
        yield return ("cost", Cost);
    }

    private Finding Values()
    {
        var points = options.Collect(Sample, Draw, share: 0.25);
        var nans = _walker.Tally.NaNs;
        var sentinels = _walker.Tally.Sentinels;
        _possible = points.FindAll(point => double.IsFinite(point.LogDensity));
        var where = model.Prior.Kind == ReferenceKind.Exact ? "draws from the prior" : "starting points";
        var summary =
            Text.Of($"{_possible.Count} of {points.Count} {where} are possible, in {model.Dimension} dimensions");
        if (_possible.Count == 0)
        {
            _ = _walker.Start(preferInitial: true);
            _possible.Add(_walker.Current);
            return Finding.Warn($"Only {summary}. A run will be slow to start: narrow the prior if you can.");
        }

        return sentinels > 0
            ? Finding.Warn(Text.Of($"{sentinels} values stood in for -inf, as -1e300 does; {summary}."))
            : nans > 0 ? Finding.Warn(Text.Of($"{nans} values were NaN, and counted as impossible; {summary}."))
            : Finding.Pass(summary);
    }

    private Point Draw()
    {
        var point = new Point(model.Dimension);
        _ = _walker.Draw(point);
        return point;
    }

    /// <summary>A walker for each possible point, ready to evaluate it afresh.</summary>
    private List<ModelWalker> Walkers(BatchQueue? queue = null) => _possible.ConvertAll(point =>
    {
        var walker = new ModelWalker(model, _walker.Random, NaNPolicy.Reject, queue);
        point.Position.CopyTo(walker.Current.Position.AsSpan());
        return walker;
    });

    private void Evaluate(ModelWalker walker)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        _ = walker.Evaluate(walker.Current);
    }

    private List<ModelWalker> EvaluateInReverse()
    {
        var walkers = Walkers();
        Enumerable.Reverse(walkers).ToList().ForEach(Evaluate);
        return walkers;
    }

    private List<ModelWalker> EvaluateInBatches()
    {
        var queue = new BatchQueue();
        var walkers = Walkers(queue);
        foreach (var batch in walkers.Chunk(Batch))
        {
            Array.ForEach(batch, Evaluate);
            queue.Drain();
        }

        return walkers;
    }

    private List<ModelWalker> EvaluateInThreads()
    {
        var walkers = Walkers();
        using var pool = new WorkerPool(Threads);
        pool.Run(walkers.Count, i => Evaluate(walkers[i]));
        return walkers;
    }

    private Finding Compare(List<ModelWalker> again, string pass, string advice)
    {
        foreach (var (first, second) in _possible.Zip(again, (point, walker) => (point, walker.Current)))
        {
            if (!Preflight.Agree(first.LogDensity, second.LogDensity, Tolerance))
            {
                return Finding.Fail(
                    Text.Of($"The model gave {first.LogDensity:R} and then {second.LogDensity:R} at ") +
                    $"{Failures.Point(model, first.Position)}. {advice}");
            }
        }

        return _possible.Zip(again).All(pair => pair.First.LogDensity == pair.Second.Current.LogDensity)
            ? Finding.Pass(pass)
            : Finding.Warn(
                $"But for rounding, {pass}. Results are valid, but their last digits may depend on threads or ranks.");
    }

    private Finding Gradient()
    {
        var points = options.Collect(
            4, () => Preflight.CheckGradient(model, _walker.Random, options.OnNaN), share: 0.25).Sum();
        return points > 0
            ? Finding.Pass(model.Options.HasAutomaticGradient
                ? "it is made automatically, so it is not compared with finite differences"
                : Text.Of($"agrees with finite differences at {points} points"))
            : Finding.Warn("Not tested: too few points are possible.");
    }

    private Finding PriorSampler(PriorCheck check) =>
        check.Sampler(check.Coordinates, Batches(() => check.Walk(check.Coordinates)));

    private List<T> Batches<T>(Func<T[]> batch) =>
        [.. options.Collect(PriorCheck.FullBatches, batch).SelectMany(trials => trials)];

    private Finding SavedDraws()
    {
        var draw = new double[model.Names.Count];
        foreach (var point in _possible.Take(Batch))
        {
            model.Describe(point.Position, _walker.Random, draw);
            if (Array.FindIndex(draw, double.IsNaN) is >= 0 and var column)
            {
                return Finding.Warn($"'{model.Names[column]}' is NaN at {Failures.Point(model, point.Position)}.");
            }
        }

        return Finding.Pass(Text.Of($"a saved draw has {draw.Length} values"));
    }

    private Finding Cost()
    {
        var point = _possible[0];
        var queue = new BatchQueue();
        var batch = Walkers(queue).Take(Batch).ToList();
        var cost = $"{options.Time(() => _walker.Evaluate(point))} for a value";
        cost += model.HasGradient ? $", {options.Time(() => _walker.Differentiate(point))} with its gradient" : "";
        cost += model.IsBatched
            ? Text.Of($", {options.Time(Together, batch.Count)} each in a batch of {batch.Count}")
            : "";
        return Finding.Pass(cost);

        void Together()
        {
            batch.ForEach(Evaluate);
            queue.Drain();
        }
    }
}
