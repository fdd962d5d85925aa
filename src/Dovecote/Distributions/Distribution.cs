namespace Dovecote.Distributions;

/// <summary>A univariate distribution. Derive from it to add a family.</summary>
public abstract class Distribution
{
    /// <summary>Whether all the mass lies on integers.</summary>
    public virtual bool IsDiscrete => false;

    /// <summary>The log density, or log probability when discrete; -inf outside the support.</summary>
    public abstract double LogDensity(double x);

    /// <summary>The smallest x whose cumulative probability reaches <paramref name="p"/>.</summary>
    public abstract double Quantile(double p);
}
