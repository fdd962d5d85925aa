namespace Dovecote.Distributions;

/// <summary>The von Mises distribution of an angle, on the turn that is centred on its location.</summary>
public sealed class VonMises(double location, double concentration)
    : Family(Require.Finite(location) - Math.PI, location + Math.PI)
{
    private readonly double _mass = 2 * MassBeyond(concentration, 0);

    /// <summary>The mean direction.</summary>
    public double Location { get; } = Require.Finite(location);

    /// <summary>The concentration: for a large one, the reciprocal of the variance.</summary>
    public double Concentration { get; } = Require.Positive(concentration);

    /// <inheritdoc/>
    public override double Mean => Location;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) => LogKernel(Concentration, x - Location) - Math.Log(_mass);

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) =>
        Tails.Symmetric(x - Location, MassBeyond(Concentration, Math.Abs(x - Location)) / _mass);

    private static double LogKernel(double concentration, double angle) =>
        -2 * concentration * Math.Pow(Math.Sin(angle / 2), 2);

    private static double MassBeyond(double concentration, double angle) =>
        Quadrature.Integral(
            Math.Min(angle, Math.PI), Math.PI, concentration, static (kappa, at) => Math.Exp(LogKernel(kappa, at)));
}
