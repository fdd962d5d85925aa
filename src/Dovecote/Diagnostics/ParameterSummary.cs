namespace Dovecote;

/// <summary>
/// The posterior of one parameter. A figure that is not defined, such as the ESS of a constant, is NaN.
/// </summary>
public sealed class ParameterSummary
{
    internal ParameterSummary()
    {
    }

    /// <summary>The mean.</summary>
    public double Mean { get; internal init; }

    /// <summary>The standard deviation.</summary>
    public double Sd { get; internal init; }

    /// <summary>The bulk effective sample size (Vehtari et al. 2021).</summary>
    public double Ess { get; internal init; } = double.NaN;

    /// <summary>The effective sample size of the 5% and 95% quantiles.</summary>
    public double TailEss { get; internal init; } = double.NaN;

    /// <summary>The rank-normalised split R-hat.</summary>
    public double RHat { get; internal init; } = double.NaN;

    /// <summary>The 2.5%, 5%, 25%, 50%, 75%, 95% and 97.5% quantiles, keyed by probability.</summary>
    public IReadOnlyDictionary<double, double> Quantiles { get; internal init; } = new Dictionary<double, double>();

    /// <summary>For a periodic parameter, the stretch of one period into which its draws were brought.</summary>
    internal Circle? Window { get; set; }
}
