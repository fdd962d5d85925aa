namespace Dovecote.Distributions;

/// <summary>
/// A distribution of several numbers. Derive from it to add a family that has a density on real coordinates.
/// </summary>
public abstract class JointDistribution
{
    /// <summary>The number of coordinates.</summary>
    public abstract int Dimension { get; }

    /// <summary>The mean of each coordinate; NaN where it is not known.</summary>
    public virtual IReadOnlyList<double> Mean => Space.Filled(Dimension, double.NaN);

    /// <summary>The map that carries the uniform distribution on the unit cube to this one, if there is one.</summary>
    internal virtual Parametrisation? FromCube => null;

    /// <summary>
    /// False when the mass lies on a grid or a surface, which an explorer of real coordinates would miss.
    /// </summary>
    internal virtual bool FillsSpace => true;

    /// <summary>The log density, with its gradient if that is known.</summary>
    internal virtual LogFunction Density => LogFunction.From(LogDensity);

    /// <summary>
    /// A univariate distribution as a joint one, so that it can be a factor of a <see cref="Product"/>.
    /// </summary>
    public static implicit operator JointDistribution(Distribution distribution) => new OneCoordinate(distribution);

    /// <summary>The log density; -inf outside the support.</summary>
    public abstract double LogDensity(ReadOnlySpan<double> x);

    /// <summary>Fills <paramref name="x"/> with one draw.</summary>
    public abstract void Sample(RandomStream random, Span<double> x);

    /// <summary>The covariance of two coordinates, counted from 0; NaN where it is not known.</summary>
    public virtual double Covariance(int first, int second) => double.NaN;

    private protected void RequirePoint(ReadOnlySpan<double> x)
    {
        if (x.Length != Dimension)
        {
            throw new InvalidInputException(
                Text.Of($"The distribution has {Dimension} coordinates, but the point has {x.Length}."));
        }
    }

    private sealed class OneCoordinate(Distribution distribution) : JointDistribution
    {
        public override int Dimension => 1;

        public override IReadOnlyList<double> Mean => [distribution.Mean];

        internal override Parametrisation FromCube { get; } = new QuantileParametrisation([distribution]);

        internal override bool FillsSpace => !distribution.IsDiscrete;

        public override double LogDensity(ReadOnlySpan<double> x) => distribution.LogDensity(x[0]);

        public override void Sample(RandomStream random, Span<double> x) => x[0] = distribution.Sample(random);

        public override double Covariance(int first, int second) => distribution.Variance;
    }
}
