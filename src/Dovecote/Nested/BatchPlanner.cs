namespace Dovecote;

/// <summary>
/// Plans the next batch of live points for a run that has not met its goals. The error of log Z comes from all the
/// volume down to the posterior, and falls as the root of the live points there; draws come from the posterior alone.
/// </summary>
internal sealed class BatchPlanner(
    RunContext context, NestedOptions options, NestedRecord record, bool canStartAnywhere)
{
    /// <summary>
    /// Errors and effective sizes are themselves uncertain by about this, and a second batch costs more.
    /// </summary>
    private const double Margin = 1.1;

    /// <summary>
    /// A batch ends where this share of the posterior is left, and one for draws starts where as much has passed.
    /// </summary>
    private const double Tail = 0.005;

    /// <summary>A goal that needs the run to grow more than this at once is out of reach, or a slip.</summary>
    private const double MaxGrowth = 1000;

    /// <summary>Each batch aims at the goals, so this many show that more will not reach them.</summary>
    private const int MaxBatches = 12;

    private int _planned;

    /// <summary>Null if the goals are met, or no batch would serve them. Collective.</summary>
    /// <param name="result">The run's so far.</param>
    /// <param name="last">The latest batch.</param>
    /// <param name="live">Its remaining points.</param>
    public LiveBatch? Next(NestedResult result, LiveBatch last, List<LivePoint> live)
    {
        if (options is { TargetError: null, TargetEss: null } || _planned++ == MaxBatches)
        {
            return null;
        }

        var spent = context.Totals().Evaluations;
        var shared = context.Team.Broadcast(writer =>
        {
            var batch = Plan(result, last, live, spent);
            writer.Write(batch is not null);
            batch?.Save(writer);
        });
        return shared.ReadBoolean() ? LiveBatch.Load(shared) : null;
    }

    private LiveBatch? Plan(NestedResult result, LiveBatch last, List<LivePoint> live, long spent)
    {
        // An error that was widened for a missed peak says nothing of the live points needed.
        var forError = result.Evidence!.Value.Error > options.TargetError
            ? Math.Pow(result.SamplerEvidence!.Value.Error / options.TargetError.Value, 2)
            : 0;
        var forDraws = (options.TargetEss / Goals.LeastEss(context, result.Draws, result.Parameters)) ?? 0;
        var fromPrior = forError is > 1 and < MaxGrowth ? last.LiveFromPrior * ((Margin * forError) - 1) : 0;
        var inBulk = forDraws is > 1 and < MaxGrowth ? last.LiveInAll * ((Margin * forDraws) - 1) : 0;
        var affordable = ((double?)options.MaxEvaluations - spent) / spent * last.LiveFromPrior / Margin;
        var count = (int)Math.Min(
            Math.Max(Math.Max(fromPrior, inBulk), options.LivePoints / 4.0), affordable ?? Limits.LivePoints);
        if (fromPrior + inBulk == 0 || count < Math.Max(2, options.LivePoints / 4))
        {
            return null;
        }

        var deaths = record.Deaths(live);
        var weights = new Quadrature(deaths, record.Impossible).Weights;
        double TiltAfter(double share) =>
            deaths.Where((_, i) => (share -= weights[i]) <= 0).DefaultIfEmpty(deaths[^1]).First().Tilt;

        // The start must lie below any plateau that holds the posterior's first part.
        var lowest = TiltAfter(Tail);
        var start =
            deaths.Select(death => death.Tilt).TakeWhile(tilt => tilt < lowest).DefaultIfEmpty(LiveBatch.Prior).Last();
        var from = fromPrior > 0 || !canStartAnywhere ? LiveBatch.Prior : start;
        return new(count, from, TiltAfter(1 - Tail), deaths.Max(death => death.Family) + 1, AliveAt(from, deaths, live))
        {
            LiveFromPrior = last.LiveFromPrior + (from == LiveBatch.Prior ? count : 0),
            LiveInAll = last.LiveInAll + count,
            EarlierImpossible = record.Impossible,
        };
    }

    private List<LivePoint> AliveAt(double threshold, Death[] deaths, List<LivePoint> live) =>
        threshold == LiveBatch.Prior ? [] :
    [
        .. deaths.Zip(record.Values(live))
            .Where(point => point.First.Birth <= threshold && point.First.Tilt > threshold)
            .Select(point => new LivePoint(point.First.Tilt, point.First.LogReference, point.Second.ToArray(), [], 0)
            {
                Family = point.First.Family,
            }),
    ];
}
