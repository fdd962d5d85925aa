using System.Text;

namespace Dovecote;

/// <summary>Points with the model's two values at each; -inf where a point is impossible or was not tried.</summary>
internal sealed record EvaluatedPoints(PointSet Points, double[] LogPriors, double[] LogLikelihoods)
{
    public double[] LogWeights(DefensiveMixture proposal)
    {
        var logWeights = proposal.LogDensities(Points, LogPriors);
        for (var n = 0; n < logWeights.Length; n++)
        {
            var logWeight = LogPriors[n] - logWeights[n] + LogLikelihoods[n];
            logWeights[n] = double.IsFinite(logWeight) ? logWeight : double.NegativeInfinity;
        }

        return logWeights;
    }
}

/// <summary>Draws and evaluates points in batches of a fixed size, whatever the workers. All is collective.</summary>
/// <param name="context">The run.</param>
/// <param name="original">The user's model.</param>
/// <param name="batch">The most workers kept busy, and the size of a vectorised model's batch.</param>
/// <param name="survivesFailures">Whether a failure of the model only makes its point impossible.</param>
internal sealed class PointEvaluator(RunContext context, Model original, int batch, bool survivesFailures)
{
    /// <summary>Beyond this score lies 1e-12 of the prior, where few models have ever been tried.</summary>
    private const double UsualReach = 7;

    /// <summary>How far the posterior may reach beyond the farthest score known to be in it.</summary>
    private const double Margin = 2;

    /// <summary>Failures at this share of the points cannot move log Z by as much as its error.</summary>
    private const double HarmlessFailures = 0.001;

    private readonly ModelWalker?[] _walkers = new ModelWalker[batch];

    private readonly double[] _reach =
        [.. Enumerable.Range(0, original.Dimension)
            .Select(i => original.Space.IsBounded(i) ? UsualReach : double.MaxValue)];

    /// <summary>Writes a point, and returns false if it is void.</summary>
    public delegate bool Source(int index, RandomStream random, Span<double> place);

    /// <summary>The model in unbounded coordinates.</summary>
    public Model Model { get; } = original.Unbounded();

    public int Batch => batch;

    public long Evaluations { get; private set; }

    /// <summary>The points of positive density.</summary>
    public long Possible { get; private set; }

    public long Failures { get; private set; }

    public string? FirstFailure { get; private set; }

    public IEnumerable<string> Warnings => Failures <= HarmlessFailures * Evaluations ? [] :
    [
        Text.Of(
            $"The model failed at {Failures:N0} points of importance sampling, which were counted as impossible. ") +
        $"Check that they are, and return -inf for them. The first failure: {FirstFailure}",
    ];

    /// <summary>Lets draws go as far as a point that is known to matter.</summary>
    public void Include(ReadOnlySpan<double> place)
    {
        for (var i = 0; i < place.Length; i++)
        {
            _reach[i] = Math.Max(_reach[i], Math.Abs(place[i]) + Margin);
        }
    }

    /// <summary>Point i comes from split <paramref name="first"/> + i of the streams.</summary>
    public EvaluatedPoints Evaluate(int count, RandomStream streams, long first, Source source)
    {
        context.Options.Cancellation.ThrowIfCancellationRequested();
        var size = Model.Dimension;
        var tasks = Math.Min(count, batch);
        var each = (count + tasks - 1) / tasks;

        // A row has the place, the two values, and counts of evaluations and failures.
        var width = size + 4;
        var rows = new double[tasks * each * width];
        var failures = new string?[tasks];
        int RowOf(int n) => (((n % tasks) * each) + (n / tasks)) * width;
        context.ForEach(tasks, async task =>
        {
            var walker = _walkers[task] ??= context.CreateWalker(Model, new(0), survivesFailures);
            var point = walker.Current;
            for (var n = task; n < count; n += tasks)
            {
                var before = walker.Tally.Evaluations;
                walker.SurvivedFailure = null;
                walker.Random.BecomeSplit(streams, first + n);
                await (source(n, walker.Random, point.Position) && IsInReach(point.Position)
                    ? walker.Evaluate(point)
                    : walker.Reject(point));
                var row = rows.AsSpan(RowOf(n), width);
                point.Position.CopyTo(row);
                row[size] = point.LogPrior;
                row[size + 1] = point.LogLikelihood;
                row[size + 2] = walker.Tally.Evaluations - before;
                row[size + 3] = walker.SurvivedFailure is null ? 0 : 1;
                failures[task] ??= walker.SurvivedFailure;
            }
        });
        context.Team.ShareRows(rows, each * width);

        double[] places = new double[count * size], logPriors = new double[count], logLikelihoods = new double[count];
        for (var n = 0; n < count; n++)
        {
            var row = rows.AsSpan(RowOf(n), width);
            row[..size].CopyTo(places.AsSpan(n * size));
            logPriors[n] = row[size];
            logLikelihoods[n] = row[size + 1];
            Evaluations += (long)row[size + 2];
            Possible += double.IsFinite(logLikelihoods[n]) ? 1 : 0;
            Failures += (long)row[size + 3];
        }

        if (Failures > 0 && FirstFailure is null)
        {
            FirstFailure =
                context.Team.Collect(tasks, task => Encoding.UTF8.GetBytes(failures[task] ?? ""), toAll: true)
                .Select(Encoding.UTF8.GetString).First(message => message != "");
        }

        return new(new(size, places), logPriors, logLikelihoods);
    }

    /// <summary>
    /// The share of a sampler's draws whose weights are larger than any that a fresh draw had. Weights cannot show what
    /// they never met, but those draws do.
    /// </summary>
    public double Unreached(WeightedPoints draws, DefensiveMixture proposal, double logLargest)
    {
        for (var n = 0; n < draws.Points.Count; n++)
        {
            Include(draws.Points[n]);
        }

        var logWeights = Evaluate(draws.Points.Count, new(0), 0, (n, _, place) => draws.Points[n].TryCopyTo(place))
            .LogWeights(proposal);
        return draws.Weights.Where((_, n) => logWeights[n] > logLargest).Sum();
    }

    private bool IsInReach(double[] place)
    {
        for (var i = 0; i < place.Length; i++)
        {
            if (!(Math.Abs(place[i]) < _reach[i]))
            {
                return false;
            }
        }

        return true;
    }
}
