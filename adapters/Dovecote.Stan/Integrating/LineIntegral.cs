namespace Dovecote.Stan;

/// <summary>Integrates a density of one coordinate, of any place and scale, by adaptive Simpson's rule.</summary>
internal sealed class LineIntegral(Section density)
{
    /// <summary>
    /// Of each panel, relative to the whole. A thousand factors then still sum to far below any error.
    /// </summary>
    private const double Tolerance = 1e-9;

    /// <summary>Halvings of a panel: enough to find a jump, as at the end of a uniform density.</summary>
    private const int MaxDepth = 40;

    /// <summary>A panel that is this small a share of the whole is not halved at all.</summary>
    private const double Negligible = 1e-15;

    /// <summary>Only a coordinate with no constraint can be represented this far out.</summary>
    private const double Unconstrained = 1e100;

    private readonly SortedDictionary<double, double> _values = [];
    private readonly List<(double From, double To, double Mass)> _pieces = [];
    private double _top;

    /// <summary>Null if the integral is infinite.</summary>
    public Factor? Run()
    {
        var start = density.Start[0];
        Note(start);
        for (var step = -100; step <= 100; step++)
        {
            Note(Math.Sinh(step / 40.0));
        }

        double[] logTails = [LogTail(-1), LogTail(1)];
        if (logTails.Contains(double.PositiveInfinity))
        {
            return null;
        }

        var peak = Peak();
        double low = _values.Keys.First(), high = _values.Keys.Last();
        for (var reach = 1e-13 * (1 + Math.Abs(peak)); reach < 4 * (1 + Math.Abs(peak)); reach *= 2)
        {
            Note(Math.Max(low, peak - reach));
            Note(Math.Min(high, peak + reach));
        }

        _top = _values.Values.Max();
        var panels = _values.Zip(_values.Skip(1), (a, b) =>
            (From: a.Key, To: b.Key, Left: Relative(a.Value), Right: Relative(b.Value))).ToList();
        var rough = panels.Sum(panel => Math.Min(panel.Left, panel.Right) * (panel.To - panel.From));
        foreach (var (from, to, left, right) in panels.Where(
            panel => (panel.Left + panel.Right) * (panel.To - panel.From) > Negligible * rough))
        {
            Refine(from, to, (left, At((from + to) / 2), right), Tolerance * rough, MaxDepth);
        }

        var picks = WeightedPoints.Resample([.. _pieces.Select(piece => piece.Mass)], Factor.DrawCount, new(0));
        double[][] draws = [.. picks.Select(pick => (double[])[(_pieces[pick].From + _pieces[pick].To) / 2])];
        var logMass = LogSpace.Sum([_top + Math.Log(_pieces.Sum(piece => piece.Mass)), .. logTails]);
        var hasEdge = _values.Zip(_values.Skip(1)).Any(
            pair => double.IsNegativeInfinity(pair.First.Value + pair.Second.Value)
                && Relative(Math.Max(pair.First.Value, pair.Second.Value)) > Negligible);
        draws[0] = double.IsFinite(density.Evaluate(draws[0])) ? draws[0] : [peak];
        return new(new(logMass - density.Evaluate(draws[0]), 0), draws, hasEdge);
    }

    private double Note(double y) => _values[y] = density.Evaluate([y]);

    private double Relative(double value) => Math.Exp(value - _top);

    private double At(double y) => Relative(density.Evaluate([y]));

    /// <summary>
    /// Goes out as far as numbers do, and returns the log of the mass beyond. Half of gamma(0.001, 0.001) lies there.
    /// </summary>
    private double LogTail(int sign)
    {
        double y = sign * 4, before = double.NaN, last = Note(y);
        for (; density.IsRepresentable([2 * y]); y *= 2)
        {
            // A density may overflow a little before its parameter does, and that is no edge.
            if (double.IsNegativeInfinity(density.Evaluate([2 * y])) && double.IsFinite(last)
                && !density.IsRepresentable([8 * y]))
            {
                break;
            }

            (before, last) = (last, Note(2 * y));
        }

        // The tail of a coordinate with no constraint follows a power. That of a logarithm is exponential.
        var decay = Math.Abs(y) > Unconstrained ? ((before - last) / Math.Log(2)) - 1 : 2 * (before - last);
        return !double.IsFinite(before + last) ? double.NegativeInfinity
            : decay > 1e-6 ? last + Math.Log(Math.Abs(y) / decay)
            : double.PositiveInfinity;
    }

    /// <summary>Narrows the bracket of the highest value so far, by thirds.</summary>
    private double Peak()
    {
        var best = _values.MaxBy(entry => entry.Value);
        double low = _values.Keys.LastOrDefault(y => y < best.Key, best.Key),
            high = _values.Keys.FirstOrDefault(y => y > best.Key, best.Key);
        for (var turn = 0; turn < 120; turn++)
        {
            var isLower = best.Key - low > high - best.Key;
            var y = best.Key + (((isLower ? low : high) - best.Key) / 3);
            var value = density.Evaluate([y]);
            (low, high) =
                value > best.Value ? (isLower ? (low, best.Key) : (best.Key, high)) : (isLower ? (y, high) : (low, y));
            best = value > best.Value ? new(y, value) : best;
        }

        _values[best.Key] = best.Value;
        return best.Key;
    }

    private void Refine(
        double from, double to, (double Left, double Middle, double Right) values, double tolerance, int depth)
    {
        var (left, middle, right) = values;
        double centre = (from + to) / 2, first = At((from + centre) / 2), second = At((centre + to) / 2);
        var coarse = (to - from) * (left + (4 * middle) + right) / 6;
        var fine = (to - from) * (left + (4 * first) + (2 * middle) + (4 * second) + right) / 12;
        if (depth == 0 || !(Math.Abs(fine - coarse) > tolerance))
        {
            _pieces.Add((from, to, fine));
            return;
        }

        Refine(from, centre, (left, first, middle), tolerance, depth - 1);
        Refine(centre, to, (middle, second, right), tolerance, depth - 1);
    }
}
