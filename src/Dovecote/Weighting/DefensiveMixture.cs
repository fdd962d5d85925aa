namespace Dovecote;

/// <summary>
/// A proposal: a mixture of Student-t distributions and, where it can be drawn from, the prior (Hesterberg 1995). Along
/// a period, each component is cut off opposite its centre, and a draw beyond that is void: it has no weight.
/// </summary>
/// <param name="Model">In unbounded coordinates.</param>
/// <param name="Mixture">Null for the prior alone.</param>
/// <param name="PriorShare">The prior's weight.</param>
/// <param name="Stretched">Some of the components, stretched; null for none.</param>
internal sealed record DefensiveMixture(
    Model Model, BentMixture? Mixture, double PriorShare, StretchedMixture? Stretched = null)
{
    /// <summary>Enough to give each of ten axes 1% of the draws.</summary>
    private const double StretchedShare = 0.1;

    /// <summary>
    /// Where each stratum ends in (0, 1): the components, then the stretched ones together, then the prior.
    /// </summary>
    private readonly double[] _ends = Accumulate(
    [
        .. (Mixture?.Weights ?? []).Select(weight => weight * MixtureShare(PriorShare, Stretched)),
        Stretched is null ? 0 : StretchedShare,
        PriorShare,
    ]);

    public int Strata => _ends.Length;

    /// <summary>The stratum at a point of [0, 1).</summary>
    public int StratumAt(double u)
    {
        var stratum = 0;
        while (!(_ends[stratum] > u * _ends[^1]))
        {
            stratum++;
        }

        return stratum;
    }

    /// <summary>False if the draw is void.</summary>
    public bool TryDraw(int stratum, RandomStream random, Span<double> place)
    {
        if (stratum == Strata - 1)
        {
            Model.Prior.Draw(random, place);
            return true;
        }

        return stratum == Strata - 2
            ? Stretched!.TryDraw(random, place)
            : Mixture!.Components[stratum].TryDraw(random, Model.Space, place);
    }

    /// <summary>The log density at each point, given the prior's there.</summary>
    public double[] LogDensities(PointSet points, double[] logPriors)
    {
        var logPriorShare = Math.Log(PriorShare);
        var values = Array.ConvertAll(logPriors, logPrior => logPriorShare + logPrior);
        if (Mixture is not null)
        {
            var logShare = Math.Log(MixtureShare(PriorShare, Stretched));
            Mixture.InBlocks(points, Model.Space, (density, first, count) =>
            {
                for (var n = 0; n < count; n++)
                {
                    values[first + n] = LogSpace.Add(values[first + n], logShare + density.LogDensity(n));
                }
            });
        }

        var stretched = Stretched?.LogDensities(points) ?? [];
        var logStretchedShare = Math.Log(StretchedShare);
        for (var n = 0; n < stretched.Length; n++)
        {
            values[n] = LogSpace.Add(values[n], logStretchedShare + stretched[n]);
        }

        return values;
    }

    private static double MixtureShare(double priorShare, StretchedMixture? stretched) =>
        1 - priorShare - (stretched is null ? 0 : StretchedShare);

    private static double[] Accumulate(double[] weights)
    {
        var sum = 0.0;
        return [.. weights.Select(weight => sum += weight)];
    }
}
