namespace Dovecote.Distributions;

/// <summary>Fits a mixture of any family that has a weighted fit (Dempster, Laird and Rubin 1977).</summary>
internal sealed class ExpectationMaximisation<T>(
    IReadOnlyList<double[]> points,
    IReadOnlyList<double>? weights,
    Func<double[], T> fit,
    Func<T, double[], double> logDensity)
{
    /// <summary>EM finds local optima, so several starts are tried briefly and the best goes on.</summary>
    private const int Starts = 8;

    /// <summary>Enough to tell a good start from a poor one.</summary>
    private const int TrialSteps = 20;

    /// <summary>EM can crawl for ever along a flat direction.</summary>
    private const int MaxSteps = 2000;

    /// <summary>Far above real use; refuses a typing slip.</summary>
    private const int MaxComponents = 1000;

    /// <summary>The gain in mean log-likelihood at which the fit has settled.</summary>
    private const double Tolerance = 1e-10;

    private readonly double[] _weights = Require.Weights(weights, points.Count);
    private readonly double[] _variances =
        [.. WeightedSample.Columns(points, weights).Select(column => column.Variance)];

    /// <summary>Gives each start a few steps, then finishes the best one that does not collapse.</summary>
    public (T[] Components, double[] Weights) Best(int components, RandomStream random)
    {
        Limits.Require("The number of components", components, 1, Math.Min(MaxComponents, points.Count));

        // Values that the family cannot take should be reported as such, not as a collapse.
        fit(_weights);
        var best = Enumerable.Range(0, Starts)
            .Select(_ => Improve(Seed(components, random), TrialSteps))
            .OfType<Estimate>()
            .OrderByDescending(trial => trial.LogLikelihood)
            .Select(trial => Improve(trial.Shares, MaxSteps))
            .FirstOrDefault(estimate => estimate is not null)
            ?? throw new InvalidInputException(
                Text.Of($"The sample cannot support {components} components. Ask for fewer."));
        return (best.Components, [.. best.Shares.Select(shares => shares.Sum())]);
    }

    /// <summary>Null if a component shrinks onto a few points, where the likelihood has no bound.</summary>
    private Estimate? Improve(double[][] shares, int steps)
    {
        Estimate? estimate = null;
        for (var step = 0; step < steps; step++)
        {
            if (Maximise(shares) is not { } components)
            {
                return null;
            }

            var before = estimate?.LogLikelihood ?? double.NegativeInfinity;
            estimate = new(components, shares, Expect(components, shares));
            if (!(estimate.LogLikelihood - before > Tolerance))
            {
                break;
            }
        }

        return double.IsFinite(estimate!.LogLikelihood) ? estimate : null;
    }

    private T[]? Maximise(double[][] shares)
    {
        try
        {
            var minPoints = shares.Min(own => Math.Pow(own.Sum(), 2) / Vectors.Dot(own, own));
            return minPoints >= _variances.Length + 1 ? [.. shares.Select(fit)] : null;
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    /// <summary>Shares each point's weight among the components afresh, and returns the mean log-likelihood.</summary>
    private double Expect(T[] components, double[][] shares)
    {
        double[] logWeights = [.. shares.Select(own => Math.Log(own.Sum()))], terms = new double[components.Length];
        var logLikelihood = 0.0;
        foreach (var n in Enumerable.Range(0, points.Count).Where(n => _weights[n] > 0))
        {
            for (var k = 0; k < terms.Length; k++)
            {
                terms[k] = logWeights[k] + logDensity(components[k], points[n]);
            }

            var total = LogSpace.Sum(terms);
            logLikelihood += _weights[n] * total;
            for (var k = 0; k < terms.Length; k++)
            {
                shares[k][n] = _weights[n] * Math.Exp(terms[k] - total);
            }
        }

        return logLikelihood;
    }

    /// <summary>
    /// Picks centres as k-means++ does (Arthur and Vassilvitskii 2007), and gives each its nearest points.
    /// </summary>
    private double[][] Seed(int components, RandomStream random)
    {
        var nearest = new int[points.Count];
        var distances = Space.Filled(points.Count, double.PositiveInfinity);
        for (var k = 0; k < components; k++)
        {
            double[] odds = [.. _weights.Select((weight, n) => weight > 0 && k > 0 ? weight * distances[n] : weight)];
            var centre = points[(int)new Categorical(odds.Sum() > 0 ? odds : _weights).Sample(random) - 1];
            for (var n = 0; n < points.Count; n++)
            {
                var distance = Distance(points[n], centre);
                (nearest[n], distances[n]) = distance < distances[n] ? (k, distance) : (nearest[n], distances[n]);
            }
        }

        // A trace of every point keeps a cluster of equal values from starting with no spread.
        double[] SharesOf(int k) => [.. _weights.Select((weight, n) => weight * (nearest[n] == k ? 1 : 1e-4))];
        return [.. Enumerable.Range(0, components).Select(SharesOf)];
    }

    private double Distance(double[] a, double[] b) =>
        _variances.Select((variance, i) => variance > 0 ? Math.Pow(a[i] - b[i], 2) / variance : 0).Sum();

    private sealed record Estimate(T[] Components, double[][] Shares, double LogLikelihood);
}
