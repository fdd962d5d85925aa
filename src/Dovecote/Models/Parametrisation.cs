using Dovecote.Distributions;

namespace Dovecote;

/// <summary>Computes <paramref name="output"/> from <paramref name="input"/>.</summary>
public delegate void PointMap(ReadOnlySpan<double> input, Span<double> output);

/// <summary>The map from a point z of the sampled space to the parameters x that the likelihood takes.</summary>
internal abstract class Parametrisation
{
    public virtual bool IsBatched => false;

    /// <summary>Whether <see cref="PullBack"/> works.</summary>
    public virtual bool HasGradient => false;

    public abstract void Map(ReadOnlySpan<double> z, Span<double> x);

    public virtual void MapBatch(ReadOnlySpan<double> z, Span<double> x, int count)
    {
        int inputs = z.Length / count, outputs = x.Length / count;
        for (var i = 0; i < count; i++)
        {
            Map(z.Slice(i * inputs, inputs), x.Slice(i * outputs, outputs));
        }
    }

    /// <summary>Turns a gradient with respect to x, in place, into one with respect to z.</summary>
    public virtual void PullBack(ReadOnlySpan<double> z, ReadOnlySpan<double> x, Span<double> gradient) =>
        throw new NotSupportedException("This prior transform has no gradient.");

    /// <summary>The point z that gives x, where that can be computed.</summary>
    public virtual bool TryInvert(ReadOnlySpan<double> x, Span<double> z) => false;
}

/// <summary>A user's prior transform.</summary>
internal sealed class DelegateParametrisation(PointMap transform) : Parametrisation
{
    public override void Map(ReadOnlySpan<double> z, Span<double> x) => transform(z, x);
}

/// <summary>Rounds the integer coordinates and copies the rest.</summary>
internal sealed class Rounding(int[] integers) : Parametrisation
{
    public override void Map(ReadOnlySpan<double> z, Span<double> x)
    {
        z.CopyTo(x);
        foreach (var i in integers)
        {
            x[i] = Math.Floor(z[i] + 0.5);
        }
    }

    public override bool TryInvert(ReadOnlySpan<double> x, Span<double> z) => x.TryCopyTo(z);
}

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
