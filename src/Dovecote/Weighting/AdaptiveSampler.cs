namespace Dovecote;

/// <summary>
/// Adaptive importance sampling. Rounds grow geometrically; each draws from a fixed proposal, and the next proposal is
/// fitted to the latest few. Its path does not depend on when it will be stopped, so a longer run repeats a shorter
/// one. Every method is collective, and every rank keeps the same state.
/// </summary>
/// <param name="evaluator">Evaluates the draws.</param>
/// <param name="tracer">Follows the tails.</param>
/// <param name="streams">Split for each round.</param>
/// <param name="minRound">The fewest draws in a round.</param>
/// <param name="growth">
/// Each round adds this share to the draws, so the fits cost only the logarithm of the run.
/// </param>
internal sealed class AdaptiveSampler(
    PointEvaluator evaluator, TailTracer tracer, RandomStream streams, int minRound, double growth)
{
    /// <summary>
    /// The rounds that a fit learns from. At a growth of a fifth they hold two thirds of all the draws.
    /// </summary>
    private const int RoundsFitted = 6;

    /// <summary>Bounds the cost of a fit, which for a cheap model rivals that of the draws.</summary>
    private const int MaxFitted = 24_000;

    /// <summary>This share of the draws is divided equally among the components, which explores the tails.</summary>
    private const double EqualShare = 0.2;

    /// <summary>The share of each defensive part: the prior, the first components, and widened ones.</summary>
    private const double DefensiveShare = 0.03;

    /// <summary>The most components in a defensive part, each of which costs as much as a fitted one.</summary>
    private const int MaxDefensive = 8;

    /// <summary>In fewer, a Student-t's own tails reach along each axis.</summary>
    private const int MinStretchedDimensions = 4;

    /// <summary>How much wider the widened components are.</summary>
    private const double Widening = 2.5;

    /// <summary>Above this share of effective draws, more components would cost more than they save.</summary>
    private const double GoodEfficiency = 0.6;

    /// <summary>
    /// Tails may take this many evaluations for each dimension, and ten more: a few dozen short climbs.
    /// </summary>
    private const int TracingPerDimension = 200;

    /// <summary>And this share of each round after which they found more mass.</summary>
    private const double TracingShare = 0.5;

    /// <summary>Leaves every component some points on its bridges.</summary>
    private const int PointsGrouped = 1 << 14;

    /// <summary>Steps in the sequence that allots draws to components: any stretch of it is evenly spread.</summary>
    private static readonly double GoldenRatio = (Math.Sqrt(5) - 1) / 2;

    private readonly GrowingMixture _fit = new(evaluator.Model.Space);
    private readonly List<ImportanceRound> _rounds = [];
    private readonly List<Component> _seeds = [];

    /// <summary>The first round that may count towards the estimate.</summary>
    private int _firstCounted;

    private long _drawsCounted;
    private int _roundSize;
    private double _tracingEarned;

    /// <summary>The power of the likelihood that the proposal is fitted to.</summary>
    public double Beta { get; private set; } = 1;

    public int Rounds => _rounds.Count;

    /// <summary>All the draws, those that cost no evaluation included.</summary>
    public long Draws { get; private set; }

    /// <summary>The evaluations made.</summary>
    public long Spent => evaluator.Evaluations + tracer.Evaluations;

    /// <summary>The rounds, the present one included, that may count towards the estimate.</summary>
    public int RoundsCounted => _rounds.Count - _firstCounted;

    public GrowingMixture Fit => _fit;

    public ImportanceRound Latest => _rounds[^1];

    /// <summary>Whether the next <see cref="Step"/> starts a round.</summary>
    public bool IsBetweenRounds => _rounds.Count == 0 || _rounds[^1].Count >= _roundSize;

    private Model Model => evaluator.Model;

    /// <summary>Makes the proposal start at the prior, or at the components it has, and move by tempering.</summary>
    public void StartTempering() => Beta = 0;

    /// <summary>
    /// Adds components for mass that the proposal may lack, with a share of the draws. If it restarts, earlier rounds
    /// no longer count, and tempering ends.
    /// </summary>
    public void Seed(IReadOnlyList<(double Weight, Component Shape)> components, double share, bool restarts = true)
    {
        if (components.Count > 0)
        {
            _fit.Add(components, share);
            _seeds.InsertRange(0, components.OrderByDescending(part => part.Weight).Select(part => part.Shape));
        }

        foreach (var (_, shape) in components)
        {
            evaluator.Include(shape.Shape.Centre);
        }

        if (!restarts)
        {
            return;
        }

        Beta = 1;
        _roundSize = 0;
        _firstCounted = _rounds.Count;
        _drawsCounted = 0;
    }

    /// <summary>Whether draws near a maximum have weights of an ordinary size, given the mass of the whole.</summary>
    public bool Covers(LocalMaximum maximum, double logMass) => _fit.Count > 0
        && maximum.Height - logMass - _fit.Mixture.LogDensity(maximum.Place, Model.Space) < tracer.MaxGap;

    /// <summary>The same; but just after a restart, from the last round before it.</summary>
    public ImportanceEstimate LatestEstimate() => RoundsCounted > 0 ? Estimate() : ImportanceEstimate.Of([Latest]);

    public ImportanceEstimate Estimate() => ImportanceEstimate.Of(_rounds[_firstCounted..]);

    /// <summary>
    /// The fit's modes; null if there is no fit. Bridges have little weight, so no point is thinned away.
    /// </summary>
    public ComponentGroups? Groups(ImportanceEstimate estimate)
    {
        var weights = estimate.Weights();
        var first = Math.Max(0, weights.Length - PointsGrouped);
        var latest = estimate.Pick([.. Enumerable.Range(first, weights.Length - first)]);
        double[] heights = [.. latest.LogPriors.Zip(latest.LogLikelihoods, (prior, likelihood) => prior + likelihood)];
        return _fit.Count == 0 || weights.Length == 0
            ? null
            : new(_fit.Mixture, Model.Space, new(latest.Points, weights[first..]), heights);
    }

    /// <summary>Makes some more draws. <see cref="Spent"/> must be below the limit, and will not pass it.</summary>
    public void Step(long maxEvaluations)
    {
        if (IsBetweenRounds)
        {
            StartRound(maxEvaluations);
        }

        // A quarter of a round, so that a run stops soon after its goal.
        var round = _rounds[^1];
        var count = (int)Math.Min(
            maxEvaluations - Spent, Math.Min(_roundSize - round.Count, InBatches(_roundSize / 4.0)));
        var own = streams.SplitAt(_rounds.Count);
        var shift = own.SplitAt(-1).NextDouble();
        var strata = new int[count];
        for (var n = 0; n < count; n++)
        {
            var turns = shift + ((round.Count + n) * GoldenRatio);
            strata[n] = round.Proposal.StratumAt(turns - Math.Floor(turns));
        }

        round.Add(
            evaluator.Evaluate(
                count, own, round.Count, (n, random, place) => round.Proposal.TryDraw(strata[n], random, place)),
            strata);
        _drawsCounted += count;
        Draws += count;
    }

    private int InBatches(double draws) =>
        evaluator.Batch * (int)Math.Ceiling(Math.Min(draws, 1 << 20) / evaluator.Batch);

    private void StartRound(long maxEvaluations)
    {
        if (RoundsCounted > 0)
        {
            Adapt(maxEvaluations);
        }

        // Each component needs enough effective draws to be fitted, from weights of which a fifth may be effective.
        var needed = 5 * Members.MinCount(Model.Dimension) * Math.Max(3, Math.Pow(_fit.Count, 0.75));
        _roundSize = InBatches(Math.Max(Math.Max(minRound, needed), Beta < 1 ? 0 : growth * _drawsCounted));
        _rounds.Add(new(Propose()));
    }

    private void Adapt(long maxEvaluations)
    {
        var recent = _rounds[Math.Max(_firstCounted, _rounds.Count - RoundsFitted)..].FindAll(round => round.Kept > 0);
        if (recent.Count == 0)
        {
            return;
        }

        Beta = Beta < 1 ? NextBeta(recent) : 1;
        var (sample, logTargets) = Pool(recent);
        if (_fit.Count == 0)
        {
            StartFit(sample);
        }

        var last = recent[^1];
        var isGood = Beta == 1 && last.Sum * last.Sum / last.Squares > GoodEfficiency * last.Count;
        _fit.Improve(sample, bends: true, maxCuts: 0);
        var before = _fit.Count;
        _fit.Improve(sample, bends: false, maxCuts: isGood ? 0 : 1 + (before / 2));
        for (var step = 0; step < 2 && _fit.Count > before; step++)
        {
            _fit.Improve(sample, bends: step == 0, maxCuts: 0);
        }

        var allowed = Math.Min(
            (TracingPerDimension * (Model.Dimension + 10)) + (long)_tracingEarned,
            maxEvaluations - evaluator.Evaluations - evaluator.Batch);
        var uncovered = Beta == 1 && _fit.Count > 0 && allowed > tracer.Evaluations
            ? tracer.Extend(_fit, sample, logTargets, allowed)
            : 0;
        _tracingEarned += uncovered > 0 ? TracingShare * last.Count : 0;
        _rounds.ForEach(round => round.Uncovered += uncovered);
    }

    private void StartFit(WeightedPoints sample)
    {
        var moments = new Moments(sample.Points, Model.Space);
        if (sample.Points.Count >= Members.MinCount(Model.Dimension) && moments.Sd.All(double.IsNormal))
        {
            _fit.Add(
                [(1, new(new Elliptical(moments.Mean, moments.Sd, null, MixtureDensity.Degrees(Model.Dimension))))], 1);
        }
    }

    /// <summary>The highest power at which the recent rounds still have enough effective draws, by bisection.</summary>
    private double NextBeta(List<ImportanceRound> recent)
    {
        var wanted = Math.Min(_roundSize / 4.0, recent.Sum(round => round.Kept) / 2.0);
        bool IsEnough(double beta) =>
            recent.Sum(round => WeightedPoints.EffectiveSize(round.TemperedWeights(beta))) >= wanted;
        if (IsEnough(1))
        {
            return 1;
        }

        double low = Math.Log(Math.Max(Beta, 1e-300)), high = 0;
        while (high - low > 0.02)
        {
            var middle = (low + high) / 2;
            (low, high) = IsEnough(Math.Exp(middle)) ? (middle, high) : (low, middle);
        }

        return Math.Exp(low);
    }

    /// <summary>
    /// The recent draws, each round weighted by its effective size. Where they are too many, light ones are thinned
    /// and the survivors made heavier, which leaves every component some of its own.
    /// </summary>
    private (WeightedPoints Sample, double[] LogTargets) Pool(List<ImportanceRound> recent)
    {
        var weights = recent.ConvertAll(round => round.TemperedWeights(Beta));
        weights.ForEach(own => Vectors.Scale(own, WeightedPoints.EffectiveSize(own)));
        double total = weights.Sum(own => Vectors.Sum(own)), count = weights.Sum(own => own.Length);
        var size = Model.Dimension;
        var room = Math.Min(MaxFitted, 8 * (_fit.Count + 4) * (Members.MinCount(size) + (size * size / 4)));
        var most = (int)Math.Min(count, room + 1);
        List<double> places = new(most * size), kept = new(most), logTargets = new(most);
        var credit = 0.5;
        foreach (var (round, own) in recent.Zip(weights))
        {
            for (var n = 0; n < own.Length; n++)
            {
                var chance = count <= room ? 1 : Math.Min(1, room * ((own[n] / total) + (1 / count)) / 2);
                if (own[n] > 0 && (credit += chance) >= 1)
                {
                    credit--;
                    places.AddRange(round.Place(n));
                    kept.Add(own[n] / total / chance);
                    logTargets.Add(round.LogPrior(n) + (Beta * round.LogLikelihood(n)));
                }
            }
        }

        return (new(new(size, [.. places]), [.. kept]), [.. logTargets]);
    }

    private DefensiveMixture Propose()
    {
        if (_fit.Count == 0)
        {
            return new(Model, null, 1);
        }

        var total = _fit.Parts.Sum(part => part.Mass);
        var heaviest = _fit.Parts.OrderByDescending(part => part.Mass).Take(MaxDefensive).ToList();
        var seeds = _seeds.Take(MaxDefensive).ToList();
        List<(double Weight, Component Shape)> parts =
        [
            .. _fit.Parts.Select(part =>
                (((1 - EqualShare) * part.Mass / total) + (EqualShare / _fit.Count), part.Shape)),
            .. heaviest.Select(part => (DefensiveShare / heaviest.Count, part.Shape.Widened(Widening))),
            .. seeds.Select(shape => (DefensiveShare / seeds.Count, shape)),
        ];
        var stretched = Model.Dimension < MinStretchedDimensions
            ? null
            : new StretchedMixture(
                new([.. _fit.Parts.OrderByDescending(part => part.Mass).Take(2 * MaxDefensive)]), Model.Space);
        return new(Model, new(parts), Model.Prior.Kind == ReferenceKind.Exact ? DefensiveShare : 0, stretched);
    }
}
