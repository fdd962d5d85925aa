namespace Dovecote.Distributions;

/// <summary>The distribution that puts its mass on a sample's own values. Its cdf is the empirical cdf.</summary>
public sealed class Empirical(IReadOnlyList<double> values, IReadOnlyList<double>? weights = null)
    : FiniteFamily(Table(new(values, weights)))
{
    private static (double[], double[]) Table(WeightedSample sample)
    {
        var atoms = sample.Values.Zip(sample.Weights).GroupBy(pair => pair.First, pair => pair.Second)
            .OrderBy(atom => atom.Key).ToList();
        return ([.. atoms.Select(atom => atom.Key)], [.. atoms.Select(atom => atom.Sum())]);
    }
}
