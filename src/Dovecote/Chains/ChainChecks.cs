namespace Dovecote;

/// <summary>Diagnostics that compare or follow single chains, read from the stored draws in bounded memory.</summary>
internal static class ChainChecks
{
    /// <summary>Bounds memory: with many chains, the columns are read in groups.</summary>
    private const int MaxMomentsHeld = 1 << 20;

    public static IReadOnlyDictionary<string, double> NestedRHat(Draws draws, Superchains groups)
    {
        var values = new OrderedDictionary<string, double>();
        var names = Enumerable.Range(0, groups.Size > 1 && draws.Count > 0 ? draws.Names.Count : 0);
        foreach (var chunk in names.Chunk(MaxMomentsHeld / draws.Chains))
        {
            var moments = new RunningMoments[chunk.Length * draws.Chains];
            var chain = 0;
            foreach (var row in draws.WholeRows())
            {
                var columns = row.Span.Slice(draws.Statistics.Count + chunk[0], chunk.Length);
                for (var i = 0; i < columns.Length; i++)
                {
                    moments[(i * draws.Chains) + chain].Add(columns[i]);
                }

                chain = (chain + 1) % draws.Chains;
            }

            for (var i = 0; i < chunk.Length; i++)
            {
                var grouped = moments.AsSpan(i * draws.Chains, groups.Count * groups.Size);
                values[draws.Names[chunk[i]]] = Convergence.NestedRHat(grouped, groups.Count);
            }
        }

        return values;
    }

    /// <summary>The number of chains whose draws are all the same.</summary>
    public static int Stuck(Draws draws)
    {
        var first = new ulong[draws.Chains];
        var moved = new bool[draws.Chains];
        var index = 0L;
        foreach (var row in draws.WholeRows())
        {
            var (draw, chain) = Math.DivRem(index++, draws.Chains);
            if (!moved[chain])
            {
                // The log density is left out, because a chain on a plateau moves without changing it.
                var hash = Checksum.Add(0, row.Span[draws.Statistics.Count..]);
                moved[chain] = draw > 0 && hash != first[chain];
                first[chain] = hash;
            }
        }

        return moved.Count(hasMoved => !hasMoved);
    }

    /// <summary>
    /// The estimated Bayesian fraction of missing information (Betancourt 2016): the mean square jump in energy over
    /// its variance. NaN where no energy is traced.
    /// </summary>
    public static double EnergyFraction(Draws draws)
    {
        var column = draws.Statistics.ToList().IndexOf(TraceColumns.Energy);
        var previous = new double[draws.Chains];
        var index = 0L;
        RunningMoments energies = default, jumps = default;
        foreach (var row in column < 0 ? [] : draws.WholeRows())
        {
            var (draw, chain) = Math.DivRem(index++, draws.Chains);
            var energy = row.Span[column];
            energies.Add(energy);
            if (draw > 0)
            {
                jumps.Add(energy - previous[chain]);
            }

            previous[chain] = energy;
        }

        return jumps.Variance / energies.Variance;
    }
}
