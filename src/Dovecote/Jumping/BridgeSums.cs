namespace Dovecote;

/// <summary>
/// One chain's terms of bridge sampling (Meng and Wong 1996). With w an importance weight and r any fixed scale, Z is r
/// times the mean of w / (w + r) over the proposal's draws, divided by that of r / (w + r) over the posterior's. Both
/// are bounded, so peaks that the proposal lacks do no harm as long as the chains visit them.
/// </summary>
internal readonly record struct BridgeSums(double Proposed, double Visited)
{
    public static BridgeSums operator +(BridgeSums first, BridgeSums second) =>
        new(first.Proposed + second.Proposed, first.Visited + second.Visited);

    /// <summary>The terms of one draw and one state, from the logs of their w / r.</summary>
    public static BridgeSums Of(double proposed, double visited) =>
        new(1 / (1 + Math.Exp(-proposed)), 1 / (1 + Math.Exp(visited)));

    /// <summary>The chains are independent, so their scatter gives an error that allows for slow mixing.</summary>
    public static Evidence Estimate(BridgeSums[] chains, double logScale)
    {
        var (proposed, visited) = chains.Aggregate((sum, chain) => sum + chain);
        var variance = chains.Sum(chain => Math.Pow((chain.Proposed / proposed) - (chain.Visited / visited), 2));
        return new(logScale + Math.Log(proposed / visited), Math.Sqrt(variance));
    }
}
