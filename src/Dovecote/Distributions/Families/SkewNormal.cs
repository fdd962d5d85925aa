namespace Dovecote.Distributions;

/// <summary>Azzalini's skew normal distribution.</summary>
public sealed class SkewNormal(double location, double scale, double shape) : Family
{
    private double Offset => Math.Sqrt(2 / Math.PI) * Shape / double.Hypot(1, Shape);

    /// <summary>The location.</summary>
    public double Location { get; } = Require.Finite(location);

    /// <summary>The scale.</summary>
    public double Scale { get; } = Require.Positive(scale);

    /// <summary>The slant: 0 is normal, and a positive one leans to the right.</summary>
    public double Shape { get; } = Require.Finite(shape);

    /// <inheritdoc/>
    public override double Mean => Location + (Scale * Offset);

    /// <inheritdoc/>
    public override double Variance => Scale * Scale * (1 - (Offset * Offset));

    /// <inheritdoc/>
    protected override double LogDensityAt(double x)
    {
        var z = (x - Location) / Scale;
        return StandardNormal.LogDensity(z) + LogCdf(Shape * z) + Math.Log(2 / Scale);
    }

    /// <inheritdoc/>
    protected override Tails TailsAt(double x)
    {
        var z = (x - Location) / Scale;
        return Tails.Symmetric(z, LeftTail(-Math.Abs(z), z < 0 ? Shape : -Shape));
    }

    /// <summary>Owen's T function as an integral over an angle, whose integrand is positive.</summary>
    private static double LeftTail(double z, double shape) =>
        shape < 0
            ? (2 * StandardNormal.Cdf(z)) - LeftTail(z, -shape)
            : Quadrature.Integral(0, Math.Atan2(1, shape), z, Integrand);

    private static double Integrand(double z, double angle) =>
        Math.Exp(-Math.Pow(z / Math.Sin(angle), 2) / 2) / Math.PI;

    /// <summary>The log of the normal cdf, by its asymptotic series where the cdf would underflow.</summary>
    private static double LogCdf(double z)
    {
        var s = 1 / (z * z);
        return z > -37
            ? Math.Log(StandardNormal.Cdf(z))
            : StandardNormal.LogDensity(z) + Math.Log((1 - (s * (1 - (3 * s * (1 - (5 * s)))))) / -z);
    }
}
