namespace Dovecote;

/// <summary>
/// Refines a sampler's result, and decides between the two. An importance estimate can miss mass but can hardly invent
/// it, since it is unbiased and positive. So one that is higher than the sampler's wins, and one that is lower wins
/// only after a thorough search; even then a doubt is left, unless the sampler has failed its own checks. Collective.
/// </summary>
internal sealed class SecondOpinion(RunContext context, SamplerOutput output, RunResult result, SamplerDraws draws)
{
    /// <summary>Sound estimates are this many standard errors apart less than once in 10,000 runs.</summary>
    private const double MaxTension = 4;

    /// <summary>
    /// By Markov's inequality, even unsound weights are too high by this many nats once in 50 at most.
    /// </summary>
    private const double MaxExcess = 4;

    /// <summary>
    /// Where an unfinished search and a sampler have seen more modes than this, there may be any number.
    /// </summary>
    private const int ManyModes = 8;

    private readonly RandomStream _random = context.Streams(StreamPurpose.Importance);

    /// <summary>
    /// The refined posterior in unbounded coordinates; null unless its weights are sound and believed.
    /// </summary>
    public WeightedPoints? Posterior { get; private set; }

    /// <param name="peaks">Components at the search's peaks.</param>
    /// <param name="spent">The sampler's evaluations.</param>
    /// <param name="isThorough">Whether the search has left little unseen.</param>
    public void Form(List<(double Weight, Component Shape)> peaks, long spent, bool isThorough)
    {
        var before = context.Totals().Evaluations;
        var sampler = result.SamplerEvidence;
        var obstacle =
            output.MaxEvaluations - before < Refiner.MinBudget ? "the evaluation budget is spent"
            : sampler is { Error: 0 } && result.Search?.Peaks.Any(peak => peak.Height > sampler.Value.LogZ) != true
                ? "the sampler's estimate is exact"
            : draws.Obstacle;
        if (obstacle is not null || (sampler is null && !isThorough))
        {
            result.Refinement = sampler is null ? null : new() { Refusal = Sentence(obstacle!), ParetoK = double.NaN };
            return;
        }

        var refiner = new Refiner(context, output.Model, draws.Sample, draws.Fit, peaks, _random.Split());
        var (estimate, fault) = Integrate(refiner, Refiner.Budget(spent), output.MaxEvaluations - before);
        var hasDoubts = context.Team.Broadcast(writer => writer.Write(result.Warnings.Count > 0)).ReadBoolean();
        var rise = estimate?.LogZ - sampler?.LogZ;
        var tension = estimate is { } own && sampler is { } other ? own.Tension(other) : 0;
        var differs = tension > MaxTension;

        // Draws that have settled in a few of countless modes give no sign of the rest, though the sampler counts them.
        if (fault is null && !isThorough && rise < 0 && (hasDoubts || 2 * tension > MaxTension)
            && refiner.Modes?.Count > ManyModes)
        {
            fault = "the posterior has more modes than the mixture is sure to hold";
        }

        var disagrees = differs && (fault is null ? rise < 0 && !(hasDoubts && isThorough) : rise > MaxExcess);
        var refusal = fault
            ?? (disagrees && !isThorough ? Text.Of($"it is lower than the sampler's by {tension:F1} standard errors")
                : !differs && estimate?.Error >= sampler?.Error ? "it is no more precise than the sampler's"
                : null);
        result.Refinement = new()
        {
            Estimate = estimate,
            Disagrees = disagrees,
            Refusal = refusal is null ? null : Sentence(refusal),
            EffectiveSize = refiner.Weights.EffectiveSize,
            ParetoK = refiner.Weights.ParetoK,
            Evaluations = context.Totals().Evaluations - before,
        };
        if (disagrees)
        {
            result.Warn(
                $"The sampler's log Z ({sampler}) and that from importance sampling ({estimate}) disagree, so one is " +
                $"wrong by more than its error. The {(refusal is null ? "latter" : "sampler's")} is reported, " +
                "with an error wide enough for both. Run again with more live points and repeats, or more rounds.");
        }

        if (refusal is null || (fault is null && !disagrees))
        {
            Adopt(refiner, differs ? rise : null, hasDoubts && isThorough && refusal is null);
        }

        result.Warn(refiner.Evaluator.Warnings);
    }

    private static string Sentence(string reason) => $"The refined estimate is not used: {reason}.";

    /// <summary>
    /// Samplers measure the evidence against the normalised prior, so a density's own mass is divided out.
    /// </summary>
    private (Evidence? Estimate, string? Fault) Integrate(Refiner refiner, long budget, long limit)
    {
        var isNormalised = output.Model.Prior.Kind != ReferenceKind.DensityOnly;
        refiner.Run(budget, limit, output.Goals);
        if (isNormalised || refiner.Fault is not null)
        {
            return (isNormalised ? refiner.Estimate : null, refiner.Fault);
        }

        var mass = context.Uncounted(() =>
            PriorMass.Of(context, output.Prior ?? PriorChains.Warm(context, output.Model), _random, budget));
        return (mass.Normalise(refiner.Estimate), mass.Fault);
    }

    /// <summary>Takes the modes from the refinement, and the draws too if the sampler's are the worse.</summary>
    /// <param name="refiner">With sound weights.</param>
    /// <param name="rise">How far the refined log Z is above the sampler's, if they differ.</param>
    /// <param name="overrulesDoubts">
    /// Whether the sampler has warnings that the search and the refinement answer.
    /// </param>
    private void Adopt(Refiner refiner, double? rise, bool overrulesDoubts)
    {
        Resampling? resampled = null;
        string? reason = null;
        if (context.Team.IsRoot)
        {
            var withPrior = output.Sampled.Space.IsUnbounded;
            var count = (int)Math.Max(
                Math.Min(result.Draws.Count, Resampling.MaxDraws),
                Math.Min((Resampling.DrawsPerEss * output.Goals.Ess) ?? 0, refiner.Weights.Count));
            resampled = new(context, refiner.Weights, refiner.Modes, count, withPrior);
            result.Modes = resampled.Modes;
            reason = rise > 0 ? $"lack {MissedPeaks.Share(rise.Value)} of the mass"
                : rise < 0 ? "overstate the evidence"
                : DrawComparison.Difference(result, draws.Sample, resampled)
                    ?? (overrulesDoubts ? "failed the sampler's own checks" : null);
        }

        var shared = context.Team.Broadcast(writer =>
        {
            writer.Write(reason is not null);
            resampled!.Sample.Save(writer);
        });
        result.Refinement!.GaveDraws = shared.ReadBoolean();
        Posterior = WeightedPoints.Load(shared);
        if (reason is not null)
        {
            result.Draws = resampled!.Draws;
            result.Notes = [$"{output.OwnOutputs} {reason}, so the draws are resampled from the refinement instead."];
            result.Refinement.AnsweredWarnings = overrulesDoubts ? result.Warnings : [];
            result.Warnings = overrulesDoubts ? [] : result.Warnings;
        }
    }
}
