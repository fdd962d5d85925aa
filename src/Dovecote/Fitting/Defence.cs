namespace Dovecote;

/// <summary>Makes a fit safe to draw from, by mixing in wider things (Hesterberg 1995).</summary>
internal static class Defence
{
    /// <summary>This share of the draws is divided equally among the components, to explore the light ones.</summary>
    private const double EqualShare = 0.2;

    /// <summary>The share of the prior, and that of the widened components.</summary>
    private const double Share = 0.04;

    /// <summary>Wide enough to look past a component's edge, and not so wide as always to miss a thin ridge.</summary>
    private const double Widening = 2.5;

    /// <summary>The most components that are widened, since each costs as much as a fitted one.</summary>
    private const int MaxWidened = 16;

    /// <param name="fit">The components.</param>
    /// <param name="broad">Stands in for the prior.</param>
    public static ProposalMixture Defended(this ProposalMixture fit, ProposalMixture broad)
    {
        // Square roots favour the light components, which lie at the edges.
        var heaviest = fit.Heaviest(MaxWidened);
        var widened = heaviest.Components.Select((part, k) =>
            (Math.Sqrt(heaviest.Weights[k]), (Proposal)part.With(part.Shape.Widened(Widening))));
        var own = fit.Parts.Select((part, k) =>
            (((1 - EqualShare) * fit.Weights[k]) + (EqualShare / fit.Parts.Length), part));
        return new([.. own, (Share, new ProposalMixture(widened)), (Share, broad)]);
    }
}
