namespace Dovecote.Distributions;

/// <summary>
/// Gaussian kernel density estimates. Each is a mixture with one component for each member of the sample.
/// </summary>
public static class KernelDensity
{
    /// <summary>The estimate for a sample of numbers.</summary>
    /// <param name="values">The sample.</param>
    /// <param name="weights">One for each value; by default they are equal.</param>
    /// <param name="bandwidth">The kernel's standard deviation; by default from Scott's rule.</param>
    public static Mixture Of(
        IReadOnlyList<double> values, IReadOnlyList<double>? weights = null, double? bandwidth = null)
    {
        var sample = new WeightedSample(values, weights);
        var width = bandwidth is { } given
            ? Require.Positive(given, nameof(bandwidth))
            : Math.Sqrt(sample.RequireSpread().Variance * Scott(sample.EffectiveSize, 1));
        return new([.. sample.Values.Select(x => new Normal(x, width))], sample.Weights);
    }

    /// <summary>The estimate for a sample of points, in two dimensions or any other number.</summary>
    /// <param name="points">The sample.</param>
    /// <param name="weights">One for each point; by default they are equal.</param>
    /// <param name="covariance">The kernel's covariance; by default the sample's, scaled by Scott's rule.</param>
    public static JointMixture Of(
        IReadOnlyList<double[]> points, IReadOnlyList<double>? weights = null, double[,]? covariance = null)
    {
        var columns = WeightedSample.Columns(points, weights);
        covariance ??= WeightedSample.Covariances(
            [.. columns.Select(column => column.RequireSpread())], Scott(columns[0].EffectiveSize, columns.Length));
        MultivariateNormal KernelAt(int n) => new([.. columns.Select(column => column.Values[n])], covariance);
        return new([.. Enumerable.Range(0, columns[0].Values.Length).Select(KernelAt)], columns[0].Weights);
    }

    /// <summary>The kernel's variance over the sample's (Scott 1992), with Bessel's correction.</summary>
    private static double Scott(double size, int dimension) =>
        Math.Pow(size, -2.0 / (dimension + 4)) * size / (size - 1);
}
