namespace Dovecote.Distributions;

/// <summary>Finite values with positive weights that sum to 1.</summary>
internal sealed class WeightedSample
{
    public WeightedSample(IReadOnlyList<double> values, IReadOnlyList<double>? weights)
    {
        var shares = Require.Weights(weights, values.Count);
        Values = [.. values.Where((_, i) => shares[i] > 0)];
        Weights = [.. shares.Where(share => share > 0)];
        RequireEach(double.IsFinite, "finite");
    }

    public double[] Values { get; }

    public double[] Weights { get; }

    /// <summary>Measured from a member, which keeps the digits of a narrow sample far from zero.</summary>
    public double Mean => Values[0] + Average(x => x - Values[0]);

    /// <summary>The maximum-likelihood estimate.</summary>
    public double Variance => Covariance(this);

    /// <summary>Kish's effective sample size.</summary>
    public double EffectiveSize => 1 / Vectors.Dot(Weights, Weights);

    /// <summary>One sample for each coordinate of some points.</summary>
    public static WeightedSample[] Columns(IReadOnlyList<double[]> points, IReadOnlyList<double>? weights)
    {
        InvalidInputException.ThrowUnless(
            points.Count > 0 && points[0].Length > 0 && points.All(point => point.Length == points[0].Length),
            "At least one point is needed, and all must have the same number of coordinates.");
        return [.. points[0].Select((_, i) => new WeightedSample([.. points.Select(point => point[i])], weights))];
    }

    public static double[,] Covariances(WeightedSample[] columns, double factor = 1)
    {
        var matrix = new double[columns.Length, columns.Length];
        for (var i = 0; i < columns.Length; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                matrix[i, j] = matrix[j, i] = factor * columns[i].Covariance(columns[j]);
            }
        }

        return matrix;
    }

    public double Average(Func<double, double> function)
    {
        var sum = 0.0;
        for (var i = 0; i < Values.Length; i++)
        {
            sum += Weights[i] * function(Values[i]);
        }

        return sum;
    }

    public WeightedSample Map(Converter<double, double> function) => new(Array.ConvertAll(Values, function), Weights);

    public WeightedSample RequireEach(Predicate<double> valid, string wanted) =>
        Array.FindIndex(Values, x => !valid(x)) is >= 0 and var i
            ? throw new InvalidInputException(Text.Of($"Every value must be {wanted}, but one is {Values[i]}."))
            : this;

    public WeightedSample RequirePositive() => RequireEach(x => x > 0, "positive");

    public WeightedSample RequireSpread() =>
        Values.Any(x => x != Values[0])
            ? this
            : throw new InvalidInputException(Text.Of($"Two different values are needed, but all are {Values[0]}."));

    private double Covariance(WeightedSample other)
    {
        double sum = 0, mean = Mean, otherMean = other.Mean;
        for (var i = 0; i < Values.Length; i++)
        {
            sum += Weights[i] * (Values[i] - mean) * (other.Values[i] - otherMean);
        }

        return sum;
    }
}
