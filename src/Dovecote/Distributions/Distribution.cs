namespace Dovecote.Distributions;

/// <summary>A univariate distribution.</summary>
/// <remarks>
/// To add one whose quantile function is known, derive from this class: all else is worked out from
/// <see cref="Quantile"/> unless it is overridden. To add one from its density and cdf, derive from <see
/// cref="Family"/>.
/// </remarks>
public abstract partial class Distribution
{
    /// <summary>Whether all the mass lies on separate points.</summary>
    public virtual bool IsDiscrete => false;

    /// <summary>The lower end of the support, or -inf.</summary>
    public virtual double Lower => Quantile(0);

    /// <summary>The upper end of the support, or +inf.</summary>
    public virtual double Upper => Quantile(1);

    /// <summary>The mean; infinite or NaN where there is none.</summary>
    public virtual double Mean => Quadrature.Expectation(this, x => x);

    /// <summary>The variance; infinite or NaN where there is none.</summary>
    public virtual double Variance
    {
        get
        {
            var mean = Mean;
            return Quadrature.Expectation(this, x => (x - mean) * (x - mean));
        }
    }

    /// <summary>Whether all the mass lies on integers.</summary>
    internal virtual bool IsOnIntegers => IsDiscrete;

    /// <summary>Reads a prior in Stan's spelling and parametrisation, such as <c>normal(0, 10) T[0, ]</c>.</summary>
    /// <exception cref="InvalidInputException">The text is not a prior; the message says why.</exception>
    public static Distribution Parse(string text) => PriorParser.Parse(text);

    /// <summary>The smallest x whose cumulative probability reaches <paramref name="p"/>.</summary>
    public abstract double Quantile(double p);

    /// <summary>The quantile at 1 - <paramref name="q"/>, without losing the digits of a small q.</summary>
    public virtual double UpperQuantile(double q) => Quantile(q > 0 ? Math.Min(1 - q, Math.BitDecrement(1.0)) : 1 - q);

    /// <summary>The log density, or log probability when discrete; -inf outside the support.</summary>
    public virtual double LogDensity(double x)
    {
        var p = Cdf(x);
        if (IsDiscrete)
        {
            return Math.Log(p - Cdf(Math.BitDecrement(x)));
        }

        // The density is the reciprocal of the quantile's slope.
        var step = Math.Max(1e-5 * Math.Min(p, 1 - p), p - Math.BitDecrement(p));
        double from = p - step, to = p + step;
        return p is 0 or 1 ? double.NegativeInfinity : Math.Log((to - from) / (Quantile(to) - Quantile(from)));
    }

    /// <summary>The probability of a value no greater than <paramref name="x"/>.</summary>
    public virtual double Cdf(double x)
    {
        if (double.IsNaN(x) || Quantile(Math.BitDecrement(1.0)) <= x)
        {
            return double.IsNaN(x) ? x : 1;
        }

        // Doubles from 0 to 1 are ordered as their bits, so this bisection is exact in the far tail too.
        long low = 0, high = BitConverter.DoubleToInt64Bits(1);
        while (high - low > 1)
        {
            var middle = (low + high) / 2;
            (low, high) = Quantile(BitConverter.Int64BitsToDouble(middle)) <= x ? (middle, high) : (low, middle);
        }

        return BitConverter.Int64BitsToDouble(low);
    }

    /// <summary>
    /// The probability of a value above <paramref name="x"/>, without losing the digits of a small one.
    /// </summary>
    public virtual double Survival(double x) => 1 - Cdf(x);

    /// <summary>One draw. It takes exactly one number from the stream.</summary>
    public double Sample(RandomStream random) => Quantile(random.NextOpen());

    /// <summary>This distribution restricted to an interval, ends included.</summary>
    public Distribution Truncate(double lower = double.NegativeInfinity, double upper = double.PositiveInfinity) =>
        new Truncated(this, lower, upper);

    internal virtual Tails TailsOf(double x) => new(Cdf(x), Survival(x));

    internal double QuantileOf(Tails tails) => tails.IsLow ? Quantile(tails.Below) : UpperQuantile(tails.Above);
}
