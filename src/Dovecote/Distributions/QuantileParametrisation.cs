namespace Dovecote.Distributions;

/// <summary>Independent priors, reached through their quantile functions.</summary>
internal sealed class QuantileParametrisation(Distribution[] priors, Coordinate[] coordinates) : Parametrisation
{
    /// <summary>From the unit cube.</summary>
    public QuantileParametrisation(Distribution[] priors)
        : this(priors, new Coordinate[priors.Length])
    {
    }

    public override bool HasGradient { get; } = !priors.Any(prior => prior.IsDiscrete);

    public override Parametrisation FromScores(ReadOnlySpan<bool> isScore) =>
        new QuantileParametrisation(priors, Coordinate.Of(isScore));

    public override ScoreRange Reach(int coordinate) => priors[coordinate].Reach;

    public override void Map(ReadOnlySpan<double> z, Span<double> x)
    {
        for (var i = 0; i < priors.Length; i++)
        {
            x[i] = coordinates[i].Value(priors[i], z[i]);
        }
    }

    public override void PullBack(ReadOnlySpan<double> z, ReadOnlySpan<double> x, Span<double> gradient)
    {
        for (var i = 0; i < priors.Length; i++)
        {
            gradient[i] = coordinates[i].Pull(priors[i], z[i], x[i], gradient[i]);
        }
    }

    public override bool TryInvert(ReadOnlySpan<double> x, Span<double> z)
    {
        for (var i = 0; i < priors.Length; i++)
        {
            z[i] = coordinates[i].Locate(priors[i], x[i]);
        }

        return true;
    }
}
