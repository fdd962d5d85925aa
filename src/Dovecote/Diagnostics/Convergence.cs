namespace Dovecote;

/// <summary>Convergence diagnostics for Markov chains (Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021).</summary>
/// <remarks>
/// Draws go round the chains in turn, as in <see cref="Draws"/>: draw i belongs to chain i mod chains. A figure that
/// is not defined, for a constant, a NaN or too few draws, is NaN.
/// </remarks>
public static class Convergence
{
    /// <summary>
    /// The effective sample size for the centre of the distribution: that of the rank-normalised draws.
    /// </summary>
    public static double BulkEss(ReadOnlySpan<double> draws, int chains = 1) =>
        Halves(draws, chains).Scores(new()).Ess();

    /// <summary>The smaller of the effective sample sizes of the 5% and 95% quantiles.</summary>
    public static double TailEss(ReadOnlySpan<double> draws, int chains = 1) =>
        TailEss(Halves(draws, chains), new(draws));

    /// <summary>The effective sample size of the mean, whose standard error is sd / sqrt(ESS).</summary>
    public static double MeanEss(ReadOnlySpan<double> draws, int chains = 1) => Halves(draws, chains).Ess();

    /// <summary>The rank-normalised split R-hat, which compares locations and scales. Below 1.01 is good.</summary>
    public static double RHat(ReadOnlySpan<double> draws, int chains = 1)
    {
        var halves = Halves(draws, chains);
        var ranks = new NormalRanks();
        return RHat(halves, halves.Scores(ranks), new(draws), ranks);
    }

    /// <summary>The nested R-hat of many short chains (Margossian et al. 2024). One draw from each is enough.</summary>
    /// <param name="draws">The draws of all chains.</param>
    /// <param name="chains">The number of chains.</param>
    /// <param name="superchains">
    /// The number of equal groups of consecutive chains. A group shares its starting point.
    /// </param>
    public static double NestedRHat(ReadOnlySpan<double> draws, int chains, int superchains)
    {
        RequireWholeChains(draws, chains);
        InvalidInputException.ThrowUnless(
            superchains >= 2 && chains % superchains == 0,
            Text.Of($"Nested R-hat needs two or more equal groups, but {chains} chains cannot form {superchains}."));
        var moments = new RunningMoments[chains];
        for (var i = 0; i < draws.Length; i++)
        {
            moments[i % chains].Add(draws[i]);
        }

        return NestedRHat(moments, superchains);
    }

    /// <summary>
    /// The integrated autocorrelation time of one series, by Geyer's initial monotone sequence: the variance of the
    /// series' mean is its variance times this, over its length.
    /// </summary>
    public static double AutocorrelationTime(ReadOnlySpan<double> series) =>
        series.Length / new ChainSet(series.ToArray(), 1).Ess();

    /// <summary>The nested R-hat from each chain's moments, for draws that are streamed.</summary>
    internal static double NestedRHat(ReadOnlySpan<RunningMoments> chains, int superchains)
    {
        var size = chains.Length / superchains;
        RunningMoments between = default, within = default;
        for (var k = 0; k < superchains; k++)
        {
            RunningMoments means = default, variances = default;
            foreach (var chain in chains.Slice(k * size, size))
            {
                means.Add(chain.Mean);
                variances.Add(chain.Count > 1 ? chain.Variance : 0);
            }

            between.Add(means.Mean);
            within.Add(variances.Mean + (size > 1 ? means.Variance : 0));
        }

        return Math.Sqrt(1 + (between.Variance / within.Mean));
    }

    internal static double TailEss(ChainSet halves, OrderStatistics order)
    {
        double EssBelow(double cut) => halves.Each(x => x <= cut ? 1 : 0).Ess();
        return Math.Min(EssBelow(order.Quantile(0.05)), EssBelow(order.Quantile(0.95)));
    }

    internal static double RHat(ChainSet halves, ChainSet scores, OrderStatistics order, NormalRanks ranks) =>
        double.MaxNumber(scores.RHat(), halves.FoldedScores(ranks, order.Quantile(0.5)).RHat());

    private static ChainSet Halves(ReadOnlySpan<double> draws, int chains)
    {
        RequireWholeChains(draws, chains);
        return ChainSet.Halves(draws, chains);
    }

    private static void RequireWholeChains(ReadOnlySpan<double> draws, int chains) =>
        InvalidInputException.ThrowUnless(
            chains >= 1 && draws.Length % chains == 0,
            Text.Of($"{draws.Length} draws cannot be shared equally among {chains} chains."));
}
