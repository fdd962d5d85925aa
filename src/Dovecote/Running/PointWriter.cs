namespace Dovecote;

/// <summary>
/// Turns the values of kept points into the columns of draws. Only here are derived quantities computed.
/// </summary>
internal static class PointWriter
{
    /// <summary>Large enough to repay a call into Python, and small enough for the cache.</summary>
    private const int BlockValues = 1 << 14;

    /// <summary>
    /// Each point's columns, valid until the next are asked for. A replica's values are its columns already.
    /// </summary>
    /// <param name="model">The model, or null for replicas.</param>
    /// <param name="points">The points' values.</param>
    /// <param name="streams">Split once for each point.</param>
    /// <param name="matters">
    /// Whether a failure at a point ends the run. Far out in the prior it only leaves NaN.
    /// </param>
    /// <param name="derives">False leaves the derived quantities unwritten.</param>
    public static IEnumerable<ReadOnlyMemory<double>> Describe(
        Model? model,
        IEnumerable<ReadOnlyMemory<double>> points,
        RandomStream streams,
        Func<int, bool> matters,
        bool derives = true)
    {
        return model is null ? points : Described(model);

        IEnumerable<ReadOnlyMemory<double>> Described(Model mapped)
        {
            var options = derives ? mapped.Options : mapped.Options with { Derived = null, DerivedNames = [] };
            var unmapped = new Model(mapped.Space, mapped.Prior, null, mapped.Likelihood, options);
            var draw = new double[mapped.Names.Count];
            var random = new RandomStream(0);
            var n = 0;
            foreach (var x in Parameters(mapped, points))
            {
                try
                {
                    random.BecomeSplit(streams, n);
                    unmapped.Describe(x.Span, random, draw);
                }
                catch (ModelFailureException) when (!matters(n))
                {
                    draw.AsSpan(mapped.Options.Output is null ? x.Length : 0).Fill(double.NaN);
                }

                n++;
                yield return draw;
            }
        }
    }

    /// <summary>Maps points in blocks, since a vectorised prior transform is slow on one at a time.</summary>
    private static IEnumerable<ReadOnlyMemory<double>> Parameters(
        Model model, IEnumerable<ReadOnlyMemory<double>> points)
    {
        var size = model.Dimension;
        var most = Math.Max(1, BlockValues / model.Dimension);
        double[] z = new double[most * size], x = model.Map is null ? z : new double[most * size];
        using var source = points.GetEnumerator();
        for (var count = most; count == most;)
        {
            for (count = 0; count < most && source.MoveNext(); count++)
            {
                source.Current.CopyTo(z.AsMemory(count * size));
            }

            if (count > 0)
            {
                model.Map?.MapBatch(z.AsSpan(0, count * size), x.AsSpan(0, count * size), count);
            }

            for (var n = 0; n < count; n++)
            {
                yield return x.AsMemory(n * size, size);
            }
        }
    }
}
