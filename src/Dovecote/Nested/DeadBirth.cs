namespace Dovecote;

/// <summary>A run as the rows of PolyChord's dead-birth file, from which a reader can count the live points.</summary>
/// <remarks>
/// Readers take anything at or below -1e30 for log 0, and drop a point that is not above its birth. So that every point
/// keeps its place in the order, impossible draws and vast negative values are written just above that limit.
/// </remarks>
internal static class DeadBirth
{
    /// <summary>What PolyChord writes for log 0.</summary>
    private const double LogZero = -1e30;

    private const double Impossible = -9e29;
    private const double SqueezedBelow = -1e28;

    /// <summary>
    /// The values, log-likelihood and birth of each point. A row is valid until the next is asked for.
    /// </summary>
    public static IEnumerable<double[]> Rows(NestedResult result)
    {
        var row = new double[result.DeadPoints.Names.Count + 2];
        var impossible = result.ImpossibleDraws;
        foreach (var point in result.DeadPoints.WholeRows())
        {
            point.Span[result.DeadPoints.Statistics.Count..].CopyTo(row);

            // These have no weight, and the model may give no values there, so they borrow the lowest point's.
            for (; impossible > 0; impossible--)
            {
                row[^2] = Impossible;
                row[^1] = LogZero;
                yield return row;
            }

            row[^2] = Squeeze(point.Span[0]);
            row[^1] = Squeeze(point.Span[1]);
            yield return row;
        }
    }

    private static double Squeeze(double value) => value switch
    {
        double.NegativeInfinity => LogZero,
        double.MinValue => Impossible,
        < SqueezedBelow => SqueezedBelow * (1 + (Math.Log(value / SqueezedBelow) / 10)),
        _ => value,
    };
}
