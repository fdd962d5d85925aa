namespace Dovecote.Distributions;

/// <summary>Independent priors, reached from the unit cube through their quantile functions.</summary>
internal sealed class QuantileParametrisation(Distribution[] priors) : Parametrisation
{
    public override bool HasGradient { get; } = !priors.Any(prior => prior.IsDiscrete);

    public override void Map(ReadOnlySpan<double> z, Span<double> x)
    {
        for (var i = 0; i < priors.Length; i++)
        {
            x[i] = priors[i].Quantile(z[i]);
        }
    }

    public override void PullBack(ReadOnlySpan<double> z, ReadOnlySpan<double> x, Span<double> gradient)
    {
        for (var i = 0; i < priors.Length; i++)
        {
            gradient[i] *= Math.Exp(-priors[i].LogDensity(x[i]));
        }
    }

    public override bool TryInvert(ReadOnlySpan<double> x, Span<double> z)
    {
        // Bisection needs only the quantile function, which is all that some priors offer.
        for (var i = 0; i < priors.Length; i++)
        {
            double low = 0, high = 1;
            for (var step = 0; step < 53; step++)
            {
                var middle = (low + high) / 2;
                (low, high) = priors[i].Quantile(middle) < x[i] ? (middle, high) : (low, middle);
            }

            z[i] = high;
        }

        return true;
    }
}
