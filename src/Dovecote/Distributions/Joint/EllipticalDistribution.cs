namespace Dovecote.Distributions;

/// <summary>What the multivariate normal and Student-t distributions share.</summary>
public abstract class EllipticalDistribution : JointDistribution
{
    private Parametrisation? _fromCube;

    private protected EllipticalDistribution(Elliptical shape) => Shape = shape;

    /// <inheritdoc/>
    public sealed override int Dimension => Shape.Centre.Length;

    /// <inheritdoc/>
    public sealed override IReadOnlyList<double> Mean => Shape.Degrees > 1 ? Shape.Centre : base.Mean;

    internal Elliptical Shape { get; }

    internal sealed override Parametrisation FromCube =>
        _fromCube ??= new EllipticalMap(Shape, new Coordinate[Dimension]);

    /// <inheritdoc/>
    public sealed override double LogDensity(ReadOnlySpan<double> x)
    {
        RequirePoint(x);
        return Shape.LogDensity(Shape.Distance(x));
    }

    /// <inheritdoc/>
    public sealed override void Sample(RandomStream random, Span<double> x)
    {
        RequirePoint(x);
        Shape.Draw(random, x);
    }

    /// <inheritdoc/>
    public sealed override double Covariance(int first, int second) =>
        Shape.Degrees > 2
            ? Vectors.Dot(
                Shape.Factor.AsSpan(first * Dimension, Dimension), Shape.Factor.AsSpan(second * Dimension, Dimension))
              * Shape.Scales[first] * Shape.Scales[second] / (1 - (2 / Shape.Degrees))
            : double.NaN;

    private protected static Elliptical Factorise(IReadOnlyList<double> location, double[,] matrix, double degrees)
    {
        var size = location.Count;
        InvalidInputException.ThrowUnless(
            size > 0 && matrix.GetLength(0) == size && matrix.GetLength(1) == size,
            Text.Of($"The location has {size} coordinates, ") +
            Text.Of($"but the matrix is {matrix.GetLength(0)} by {matrix.GetLength(1)}."));
        double[] scales = [.. Enumerable.Range(0, size).Select(i => Math.Sqrt(matrix[i, i]))];
        var factor = new double[size * size];
        var symmetric = true;
        for (var n = 0; n < factor.Length; n++)
        {
            var (i, j) = Math.DivRem(n, size);
            factor[n] = matrix[i, j] / scales[i] / scales[j];
            symmetric &= Math.Abs(matrix[i, j] - matrix[j, i]) <= 1e-8 * scales[i] * scales[j];
        }

        InvalidInputException.ThrowUnless(
            symmetric && Vectors.TryCholesky(factor, size),
            "The covariance or scale matrix must be symmetric and positive definite.");
        return new([.. location.Select(value => Require.Finite(value, nameof(location)))], scales, factor, degrees);
    }
}

/// <summary>The multivariate normal distribution.</summary>
public sealed class MultivariateNormal : EllipticalDistribution
{
    /// <summary>From the mean and the covariance matrix, as in Stan's multi_normal.</summary>
    public MultivariateNormal(IReadOnlyList<double> mean, double[,] covariance)
        : base(Factorise(mean, covariance, double.PositiveInfinity))
    {
    }
}

/// <summary>The multivariate Student-t distribution, with the parameters of Stan's multi_student_t.</summary>
/// <param name="degrees">The degrees of freedom.</param>
/// <param name="location">The centre.</param>
/// <param name="scale">The matrix that the covariance tends to as the degrees of freedom grow.</param>
public sealed class MultivariateStudentT(double degrees, IReadOnlyList<double> location, double[,] scale)
    : EllipticalDistribution(Factorise(location, scale, Require.Positive(degrees)));
