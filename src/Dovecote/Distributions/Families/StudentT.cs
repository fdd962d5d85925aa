namespace Dovecote.Distributions;

/// <summary>Student's t distribution.</summary>
public sealed class StudentT(double degrees, double location, double scale) : Family
{
    /// <summary>Beyond this, squares could overflow, and the tail is a power law to the last digit.</summary>
    private const double Far = 1e100;

    private readonly IncompleteBeta _beta = new(degrees / 2, 0.5);

    /// <summary>The degrees of freedom.</summary>
    public double Degrees { get; } = Require.Positive(degrees);

    /// <summary>The location.</summary>
    public double Location { get; } = Require.Finite(location);

    /// <summary>The scale.</summary>
    public double Scale { get; } = Require.Positive(scale);

    /// <inheritdoc/>
    public override double Mean => Degrees > 1 ? Location : double.NaN;

    /// <inheritdoc/>
    public override double Variance =>
        Degrees > 2 ? Scale * Scale * Degrees / (Degrees - 2) : Degrees > 1 ? double.PositiveInfinity : double.NaN;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x)
    {
        var ratio = Math.Abs(x - Location) / Scale / Math.Sqrt(Degrees);
        var logSpread = ratio < Far ? Elementary.Log1P(ratio * ratio) / 2 : Math.Log(ratio);
        return (-(Degrees + 1) * logSpread) - _beta.LogBeta - Math.Log(Scale * Math.Sqrt(Degrees));
    }

    /// <inheritdoc/>
    protected override Tails TailsAt(double x)
    {
        var z = Math.Abs(x - Location) / Scale;
        var beyond = z < Far
            ? _beta.At(Degrees / (Degrees + (z * z)), z * z / (Degrees + (z * z))).Below / 2
            : Math.Exp((-Degrees * Math.Log(z / Math.Sqrt(Degrees))) - _beta.LogBeta) / Degrees;
        return Tails.Symmetric(x - Location, beyond);
    }

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => tails.Below == tails.Above ? Location : base.Invert(tails);
}
