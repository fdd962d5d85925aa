namespace Dovecote;

/// <summary>
/// A sampler finds all the mass but measures it roughly; importance sampling is precise but can miss mass. So a mixture
/// fitted to the draws gives a second estimate, which stands only if its weights are sound and the two agree.
/// </summary>
/// <remarks>Only for runs that the first release began, which must end on the same bits. Do not improve it.</remarks>
internal static class SingleFitRefiner
{
    /// <summary>Sound estimates are this many standard errors apart less than once in 10,000 runs.</summary>
    private const double MaxTension = 4;

    /// <summary>Fewer cannot give even a scale for each coordinate.</summary>
    private const int MinDraws = 16;

    /// <summary>Beyond this, the errors of a fit alone make the weights useless.</summary>
    private const int MaxDimensions = 1000;

    private const string Spent = "The refinement was not tried: the evaluation budget is spent.";

    /// <summary>Collective. Null if no refinement is wanted.</summary>
    public static Refinement? After(RunContext context, SamplerOutput output, Evidence? sampler, long spent)
    {
        var budget =
            Math.Min(Math.Clamp(spent / 4, 6 * ImportanceSampler.Round, 1_000_000), output.MaxEvaluations - spent);
        var (draws, weights) = output.Posterior;
        return !output.Refines || sampler is null ? null
            : budget < 2 * ImportanceSampler.Round
                ? new() { Refusal = Spent, ParetoK = double.NaN }
            : Run(context, output.Sampled, draws, weights, sampler.Value, budget, output.Prior);
    }

    /// <summary>Collective. On cancellation it throws without a checkpoint, so save one first.</summary>
    /// <param name="context">The run.</param>
    /// <param name="model">The model, with a prior of any kind.</param>
    /// <param name="draws">Posterior points in the model's space, the same on every rank.</param>
    /// <param name="weights">Their weights, or null for equal ones.</param>
    /// <param name="sampler">The sampler's own estimate.</param>
    /// <param name="budget">The most evaluations of the likelihood.</param>
    /// <param name="prior">For a prior known only by its density, a sample of it if the run has one.</param>
    public static Refinement Run(
        RunContext context,
        Model model,
        PointSet draws,
        double[]? weights,
        Evidence sampler,
        long budget,
        PriorChains? prior = null)
    {
        var obstacle =
            sampler.Error == 0 ? "the sampler's estimate is exact"
            : draws.Count < MinDraws ? "there are too few draws to fit a mixture"
            : model.Dimension > MaxDimensions ? Text.Of($"it is not tried in more than {MaxDimensions} dimensions")
            : null;
        if (obstacle is not null)
        {
            return new() { Refusal = Sentence(obstacle), ParetoK = double.NaN };
        }

        var before = context.Totals().Evaluations;
        var streams = context.Streams(StreamPurpose.Refinement);
        var isNormalised = model.Prior.Kind != ReferenceKind.DensityOnly;
        var sample = WeightedPoints.Thin(draws, weights, ImportanceSampler.Round, streams);
        var posterior =
            Integrate(context, new(model, sample), isNormalised ? sampler.LogZ : null, streams.Split(), budget);
        var estimate = posterior.Estimate;
        var refusal = posterior.Refusal;
        if (!isNormalised)
        {
            // Samplers measure the evidence against the normalised prior, so the prior's own mass must be divided out.
            (estimate, refusal) = refusal is null
                ? OverPriorMass(context, estimate!.Value, prior ?? PriorChains.Warm(context, model), streams, budget)
                : (null, refusal);
        }

        (refusal, var disagrees) = refusal is null ? Compare(context, estimate!.Value, sampler) : (refusal, false);
        return new()
        {
            Estimate = estimate,
            Disagrees = disagrees,
            Refusal = refusal is null ? null : Sentence(refusal),
            EffectiveSize = posterior.EffectiveSize,
            ParetoK = posterior.ParetoK,
            Evaluations = context.Totals().Evaluations - before,
        };
    }

    private static Refinement Integrate(
        RunContext context, UnboundedDraws unbounded, double? logZ, RandomStream random, long budget)
    {
        var sampler = new ImportanceSampler(context, unbounded);
        var (points, weights) = unbounded.Draws;
        var proposal = MixtureFit.Fit(points, weights, random, perfectScore: sampler.MeanLogDensity - logZ);
        return sampler.Integrate(proposal, random.Split(), budget);
    }

    private static (Evidence?, string?) OverPriorMass(
        RunContext context, Evidence integral, PriorChains prior, RandomStream random, long budget)
    {
        var sample = WeightedPoints.Thin(prior.Points, null, ImportanceSampler.Round, random);
        var mass = Integrate(context, new(prior.Model, sample), null, random, budget);
        return mass is { Refusal: null, Estimate: var (logMass, error) }
            ? (new(integral.LogZ - logMass, double.Hypot(integral.Error, error)), null)
            : (null, $"for the prior, {mass.Refusal}");
    }

    private static (string? Refusal, bool Disagrees) Compare(RunContext context, Evidence refined, Evidence sampler)
    {
        var tension = refined.Tension(sampler);
        if (tension > MaxTension)
        {
            context.Warn(
                $"The sampler's log Z ({sampler}) and that from importance sampling ({refined}) disagree, so one is " +
                "wrong by more than its error. The sampler's is reported, with an error wide enough for both. " +
                "Run again with more live points and repeats, or more rounds.");
            return (Text.Of($"it disagrees with the sampler's by {tension:F1} standard errors"), true);
        }

        return (refined.Error < sampler.Error ? null : "it is no more precise than the sampler's", false);
    }

    private static string Sentence(string reason) => $"The refined estimate is not used: {reason}.";
}
