namespace Dovecote;

/// <summary>
/// The evidence of a run by the trapezium rule over expected volumes, with its weights and its error.
/// </summary>
internal sealed class Quadrature
{
    private readonly Death[] _deaths;

    public Quadrature(Death[] deaths, long impossible)
    {
        _deaths = deaths;
        var count = deaths.Length;
        LogVolumes = new double[count];
        LogWeights = new double[count];
        var possible = deaths.Count(death => double.IsNegativeInfinity(death.Birth));
        var logStart = LogPossibleVolume(possible, impossible);

        // Tilts are measured from the highest, so that values near -1e6 lose no digits of the weights.
        var top = deaths[^1].Tilt;
        var logVolume = logStart;
        for (var i = 0; i < count; i++)
        {
            var kept = Kept(i) * (i + 1 < count ? Kept(i + 1) : 0);
            LogWeights[i] = deaths[i].Tilt - top + logVolume + Math.Log((1 - kept) / 2);
            LogVolumes[i] = logVolume += LogShrinkage(deaths[i].Alive);
        }

        // The rule leaves out half a shell at each end. On a plateau its worth is known; elsewhere it counts as error.
        var logOmitted = LogSpace.Add(
            CloseEnd(0, 1, deaths[0].Tilt - top + logStart + Math.Log((1 - Kept(0)) / 2)),
            CloseEnd(count - 1, count - 2, logVolume - Math.Log(2)));
        var logTotal = LogSpace.Sum(LogWeights);
        Weights = new double[count];
        for (var i = 0; i < count; i++)
        {
            Weights[i] = Math.Exp(LogWeights[i] -= logTotal);
            Information += Weights[i] > 0 ? Weights[i] * (deaths[i].Tilt - top - logTotal) : 0;
        }

        var (independent, byFamily) = Variances(top + logTotal);
        var variance = Math.Max(independent, byFamily) + ((1.0 / possible) - (1.0 / (possible + impossible)));
        var isFlat = deaths[0].Tilt == top && impossible == 0;
        var error = Math.Sqrt(variance + Math.Exp(2 * (logOmitted - logTotal)));
        Evidence = isFlat ? new(top, 0) : new(top + logTotal, error);
        Information = Math.Max(0, Information);
        Inflation = Math.Sqrt(byFamily / independent);
    }

    public Evidence Evidence { get; }

    public double Information { get; }

    /// <summary>The error that the families show, over what independent points would give.</summary>
    public double Inflation { get; }

    public double[] LogVolumes { get; }

    public double[] LogWeights { get; }

    /// <summary>The posterior weights, which sum to 1.</summary>
    public double[] Weights { get; }

    /// <summary>The log of the expected share of the volume that is left when the lowest of some points dies.</summary>
    public static double LogShrinkage(int alive) => Math.Log(alive / (alive + 1.0));

    /// <summary>Impossible draws are a tie like any other, and their shrinkages multiply to this.</summary>
    public static double LogPossibleVolume(int possible, long impossible) =>
        Math.Log((possible + 1.0) / (possible + 1.0 + impossible));

    private double Kept(int i) => _deaths[i].Alive / (_deaths[i].Alive + 1.0);

    /// <summary>Adds a weight to an end that ties with its neighbour; otherwise returns it.</summary>
    private double CloseEnd(int end, int neighbour, double logWeight)
    {
        if (_deaths.Length > 1 && _deaths[end].Tilt != _deaths[neighbour].Tilt)
        {
            return logWeight;
        }

        LogWeights[end] = LogSpace.Add(LogWeights[end], logWeight);
        return double.NegativeInfinity;
    }

    /// <summary>
    /// Each log shrinkage has variance 1/n², and moves log Z by the share of the evidence above its contour. That holds
    /// for independent points. The second figure sums each point's influence within its family before squaring, as for
    /// clustered survival times, and so grows when children take after their parents.
    /// </summary>
    private (double Independent, double ByFamily) Variances(double logEvidence)
    {
        double[] tilts = [.. _deaths.Select(death => death.Tilt)], exposure = new double[_deaths.Length + 1];
        var families = new double[_deaths.Max(death => death.Family) + 1];
        var independent = 0.0;
        var later = 1.0;
        for (var i = 0; i < _deaths.Length; i++)
        {
            var death = _deaths[i];
            later -= Weights[i];
            var influence = Math.Max(0, later - Math.Exp(death.Tilt + LogVolumes[i] - logEvidence)) / death.Alive;
            independent += influence * influence;
            exposure[i + 1] = exposure[i] + (influence / death.Alive);
            families[death.Family] += exposure[i + 1] - exposure[DeadBy(tilts, death.Birth)] - influence;
        }

        return (independent, Vectors.Dot(families, families));
    }

    private static int DeadBy(double[] tilts, double threshold)
    {
        var low = 0;
        var high = tilts.Length;
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = tilts[middle] <= threshold ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
