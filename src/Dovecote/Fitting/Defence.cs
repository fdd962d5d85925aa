namespace Dovecote;

/// <summary>Makes a fit safe to draw from, by mixing in wider things (Hesterberg 1995).</summary>
internal static class Defence
{
    /// <summary>This share of the draws is divided equally among the components, which explores the light ones.</summary>
    private const double EqualShare = 0.2;

    /// <summary>The share of the prior, of the widened components, and half that of the long-tailed ones.</summary>
    private const double Share = 0.04;

    private const double Widening = 2.5;

    /// <summary>The most components in each defence, since each costs as much as a fitted one.</summary>
    private const int MaxCopied = 16;

    /// <param name="fit">The components.</param>
    /// <param name="broad">Stands in for the prior.</param>
    /// <param name="needsGradient">Leaves out the long tails, which have none.</param>
    public static ProposalMixture Defended(this ProposalMixture fit, ProposalMixture broad, bool needsGradient = false)
    {
        // Square roots favour the light components, which lie at the edges.
        var copied = fit.Heaviest(MaxCopied);
        var heaviest = new ProposalMixture(copied.Parts.Select((part, k) => (Math.Sqrt(copied.Weights[k]), part)));
        var equal = Knob.Off.Contains("equal") ? 0 : EqualShare;
        return new(
        [
            .. fit.Parts.Select((part, k) => (((1 - equal) * fit.Weights[k]) + (equal / fit.Parts.Length), part)),
            (Knob.Off.Contains("wide") ? 0 : Share * Knob.B, heaviest.Select(part => part.With(part.Shape.Widened(Widening)))),
            (needsGradient || Knob.Off.Contains("long") ? 0 : 2 * Share * Knob.C, heaviest.Select(part => new LongTails(part))),
            (Knob.Off.Contains("broad") ? 0 : Share, broad),
        ]);
    }
}
