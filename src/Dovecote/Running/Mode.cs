namespace Dovecote;

/// <summary>A part of the posterior that empty space separates from the rest.</summary>
public sealed class Mode
{
    private const int Shown = 8;

    internal Mode(double mass, double[] mean)
    {
        Mass = mass;
        Mean = mean;
    }

    /// <summary>The mode's share of the posterior.</summary>
    public double Mass { get; }

    /// <summary>The mean within the mode of each of <see cref="Draws.Names"/>.</summary>
    public IReadOnlyList<double> Mean { get; }

    /// <summary>The modes of some weighted rows that are labelled by mode, heaviest first.</summary>
    internal static Mode[] Of(Model? model, IEnumerable<ReadOnlyMemory<double>> rows, int[] labels, double[] weights)
    {
        var circles = model is null ? [] : Circle.Of(model);
        var sums = new OrderedDictionary<int, (double Mass, double[] Values)>();
        foreach (var (n, given) in rows.Index())
        {
            var row = given.ToArray();
            var (mass, values) = sums.TryGetValue(labels[n], out var sum) ? sum : (0, new double[row.Length]);
            foreach (var (column, circle) in mass > 0 ? circles : [])
            {
                row[column] = circle.Near(values[column] / mass, row[column]);
            }

            Vectors.AddScaled(values, weights[n], row, values);
            sums[labels[n]] = (mass + weights[n], values);
        }

        var total = sums.Values.Sum(sum => sum.Mass);
        return
        [
            .. sums.Values.OrderByDescending(sum => sum.Mass)
                .Select(sum => new Mode(sum.Mass / total, [.. sum.Values.Select(value => value / sum.Mass)])),
        ];
    }

    /// <summary>The line of a closing summary, if there are several modes.</summary>
    internal static IEnumerable<(string Label, string Value)> Facts(IReadOnlyList<Mode> modes)
    {
        if (modes.Count > 1)
        {
            var masses = string.Join(", ", modes.Take(Shown).Select(mode => Text.Of($"{mode.Mass:F3}")));
            var more = modes.Count > Shown ? ", ..." : "";
            yield return ("modes", Text.Of($"{modes.Count}, with masses {masses}{more}"));
        }
    }

    internal Fields ToFields(IEnumerable<string> names) =>
        new() { { "mass", Mass }, { "mean", Fields.Of(names.Zip(Mean)) } };
}
