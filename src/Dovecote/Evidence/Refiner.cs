namespace Dovecote;

/// <summary>
/// Integrates a posterior by adaptive importance sampling, starting from a mixture fitted to a sampler's draws and from
/// the peaks of a search. Every method is collective.
/// </summary>
internal sealed class Refiner
{
    public const string Stage = "refining the evidence";

    /// <summary>Too few evaluations to learn anything from.</summary>
    public const int MinBudget = 8192;

    /// <summary>The most workers kept busy, and the size of a vectorised model's batch.</summary>
    private const int Batch = 512;

    /// <summary>
    /// The proposal starts near the truth, so there is little to gain from short rounds and many fits.
    /// </summary>
    private const int MinRound = 4096;

    /// <summary>Likewise; and for a cheap model the fits would cost more than the sampler did.</summary>
    private const double Growth = 0.5;

    /// <summary>The error of fewer weights can look small by chance, and the tails have not yet been traced.</summary>
    private const int MinDraws = 4 * MinRound;

    /// <summary>No Bayes factor needs more, and below it unseen tails matter as much as the variance.</summary>
    private const double FinestError = 0.003;

    /// <summary>What will do once the finest has proved slow to reach.</summary>
    private const double CoarsestError = 0.007;

    /// <summary>Leaves room in a goal for the draws that the mixture does not reach, which add to the error.</summary>
    private const double GoalMargin = 0.9;

    /// <summary>A larger error at the end of the budget is worth going on for.</summary>
    private const double PoorError = 0.015;

    /// <summary>How many budgets it may then take.</summary>
    private const int MaxExtension = 4;

    /// <summary>Weights with a lower share of effective draws, after several fits, will not come right.</summary>
    private const double MinEfficiency = 0.001;

    /// <summary>Bounds the draws that are held at 256 MB.</summary>
    private const int MaxValues = 1 << 25;

    /// <summary>The sampler's draws that are weighed: enough to measure a share of 1%.</summary>
    private const int DrawsWeighed = 1024;

    /// <summary>A small share is corrected for; a larger one means that the mixture is wrong.</summary>
    private const double MaxUnreached = 0.03;

    private readonly RunContext _context;
    private readonly PointEvaluator _evaluator;
    private readonly AdaptiveSampler _sampler;
    private readonly WeightedPoints _weighed;

    /// <param name="context">The run.</param>
    /// <param name="model">The model to integrate.</param>
    /// <param name="draws">A sampler's draws, in unbounded coordinates.</param>
    /// <param name="fit">A mixture fitted to them.</param>
    /// <param name="peaks">Components at the peaks of a search.</param>
    /// <param name="random">Its own stream.</param>
    public Refiner(
        RunContext context,
        Model model,
        WeightedPoints draws,
        BentMixture fit,
        IReadOnlyList<(double Weight, Component Shape)> peaks,
        RandomStream random)
    {
        _context = context;
        _evaluator = new(context, model, Batch, survivesFailures: true);
        _sampler = new(_evaluator, new(new(context, model, random.Split())), random.Split(), MinRound, Growth);
        _weighed = WeightedPoints.Thin(draws.Points, draws.Weights, DrawsWeighed, random);
        for (var n = 0; n < draws.Points.Count; n++)
        {
            _evaluator.Include(draws.Points[n]);
        }

        _sampler.Seed([.. fit.Weights.Zip(fit.Components)], 1);
        _sampler.Seed(peaks, 0.5);
    }

    public ImportanceEstimate Weights { get; private set; } = null!;

    public ComponentGroups? Modes => field ??= _sampler.Groups(Weights);

    /// <summary>Null while every weight is zero.</summary>
    public Evidence? Estimate { get; private set; }

    /// <summary>Why the estimate cannot be trusted, as a clause; null if it can.</summary>
    public string? Fault { get; private set; }

    public PointEvaluator Evaluator => _evaluator;

    /// <summary>The evaluations to allow after a run that made the given number.</summary>
    public static long Budget(long evaluations) => Math.Clamp(evaluations / 4, 6 * MinRound, 1_000_000);

    /// <param name="budget">The evaluations after which a fair error will do.</param>
    /// <param name="limit">The most evaluations; at least half of <see cref="MinBudget"/>.</param>
    /// <param name="goals">The user's, which may call for more.</param>
    public void Run(long budget, long limit, Goals goals = default)
    {
        var effort =
            Math.Max(Math.Pow((CoarsestError / goals.Error) ?? 1, 2), Math.Max(1, (goals.Ess / MinRound) ?? 1));
        limit = (long)Math.Min(Math.Min(limit, MaxExtension * budget * effort), MaxValues / _evaluator.Model.Dimension)
            - DrawsWeighed;
        do
        {
            _context.Progress.ReportStage(Stage, _sampler.Spent / (_sampler.Spent + (double)MinDraws));
            _sampler.Step(limit);
        }
        while (Math.Max(_sampler.Draws, _sampler.Spent) < limit && !IsDone(budget, goals));

        Weights = _sampler.Estimate();
        var unreached = _evaluator.Unreached(_weighed, _sampler.Latest.Proposal, Weights.LogLargest);
        Fault = Weights.Fault
            ?? (unreached > MaxUnreached
                ? Text.Of($"the fitted mixture misses {100 * unreached:F0}% of the draws")
                : null);
        var (logZ, error) = Weights.Evidence;
        Estimate = !double.IsFinite(logZ) ? null
            : Fault is null ? new(logZ - Math.Log(1 - unreached), double.Hypot(error, unreached))
            : Weights.Evidence;
    }

    private bool IsDone(long budget, Goals goals)
    {
        if (_sampler.Draws < MinDraws)
        {
            return false;
        }

        // Returns diminish, so the longer it takes, the larger the error that will do.
        var wanted = _sampler.Spent >= budget
            ? PoorError
            : Math.Clamp(FinestError * _sampler.Draws / (2 * MinDraws), FinestError, CoarsestError);
        wanted = Math.Min(wanted, (GoalMargin * goals.Error) ?? wanted);
        var estimate = _sampler.Estimate();
        var isHopeless = _sampler.Spent >= Math.Min(budget, 4 * MinDraws)
            && estimate.EffectiveSize < MinEfficiency * estimate.Count;
        var isEnough = estimate.Mean.Error < wanted
            && !(estimate.EffectiveSize < 2 * Resampling.DrawsPerEss * goals.Ess);
        return isHopeless || (isEnough && estimate.Evidence.Error < wanted && estimate.Fault is null);
    }
}
