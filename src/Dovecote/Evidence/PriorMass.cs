namespace Dovecote;

/// <summary>
/// The integral of a prior that is known only by its density. The evidence is that of the normalised prior, so this is
/// divided out of an importance estimate.
/// </summary>
/// <param name="Fit">A mixture fitted to the prior.</param>
/// <param name="Estimate">The log of the integral.</param>
/// <param name="Fault">Why that cannot be trusted, as a clause; null if it can.</param>
internal sealed record PriorMass(BentMixture Fit, Evidence? Estimate, string? Fault)
{
    /// <summary>Collective.</summary>
    public static PriorMass Of(RunContext context, PriorChains prior, RandomStream random, long budget)
    {
        var draws = WeightedPoints.Thin(prior.Points, null, MixtureFit.MaxPoints, random);
        var sample = new UnboundedDraws(prior.Model, draws).Draws;
        var fit = SamplerDraws.FitTo(sample, random);
        var refiner = new Refiner(context, prior.Model, sample, fit, [], random.Split());
        refiner.Run(budget, long.MaxValue);
        return new(fit, refiner.Estimate, refiner.Fault is null ? null : $"for the prior, {refiner.Fault}");
    }

    /// <summary>Null if there is a fault.</summary>
    public Evidence? Normalise(Evidence? integral) =>
        (Fault, Estimate, integral) is (null, var (mass, own), var (logZ, error))
        ? new(logZ - mass, double.Hypot(own, error))
        : null;
}
