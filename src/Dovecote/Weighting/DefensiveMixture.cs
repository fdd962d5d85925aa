namespace Dovecote;

/// <summary>
/// A proposal: a mixture of Student-t distributions and, where it can be drawn from, the prior (Hesterberg 1995). Along
/// a period, each component is cut off opposite its centre, and a draw beyond that is void: it has no weight.
/// </summary>
/// <param name="Model">In unbounded coordinates.</param>
/// <param name="Mixture">Null for the prior alone.</param>
/// <param name="PriorShare">The prior's weight.</param>
internal sealed record DefensiveMixture(Model Model, BentMixture? Mixture, double PriorShare)
{
    private readonly double[] _ends = Accumulate(Mixture?.Weights ?? [], 1 - PriorShare);

    /// <summary>The components, and then the prior.</summary>
    public int Strata => _ends.Length + 1;

    /// <summary>The stratum at a point of (0, 1).</summary>
    public int StratumAt(double u)
    {
        var found = Array.BinarySearch(_ends, u);
        return Math.Min(found < 0 ? ~found : found, PriorShare > 0 ? _ends.Length : _ends.Length - 1);
    }

    /// <summary>False if the draw is void.</summary>
    public bool TryDraw(int stratum, RandomStream random, Span<double> place)
    {
        if (stratum == _ends.Length)
        {
            Model.Prior.Draw(random, place);
            return true;
        }

        return Mixture!.Components[stratum].TryDraw(random, Model.Space, place);
    }

    /// <summary>The log density at each point, given the prior's there.</summary>
    public double[] LogDensities(PointSet points, double[] logPriors)
    {
        double[] values = [.. logPriors.Select(logPrior => Math.Log(PriorShare) + logPrior)];
        if (Mixture is not null)
        {
            var logShare = Math.Log(1 - PriorShare);
            Mixture.InBlocks(points, Model.Space, (density, first, count) =>
            {
                for (var n = 0; n < count; n++)
                {
                    values[first + n] = LogSpace.Add(values[first + n], logShare + density.LogDensity(n));
                }
            });
        }

        return values;
    }

    private static double[] Accumulate(double[] weights, double total)
    {
        var sum = 0.0;
        return [.. weights.Select(weight => total * (sum += weight))];
    }
}
