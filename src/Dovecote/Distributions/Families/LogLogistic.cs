namespace Dovecote.Distributions;

/// <summary>The distribution whose logarithm is logistic.</summary>
public sealed class LogLogistic(double scale, double shape) : Family(0)
{
    /// <summary>The scale, which is the median.</summary>
    public double Scale { get; } = Require.Positive(scale);

    /// <summary>The shape.</summary>
    public double Shape { get; } = Require.Positive(shape);

    /// <inheritdoc/>
    public override double Mean => Shape > 1 ? Scale * Moment(1) : double.PositiveInfinity;

    /// <inheritdoc/>
    public override double Variance =>
        Shape > 2 ? (Scale * Scale * Moment(2)) - (Mean * Mean) : double.PositiveInfinity;

    /// <inheritdoc/>
    protected override double LogDensityAt(double x) =>
        Math.Log(Shape / Scale) + Elementary.TimesLog(Shape - 1, x / Scale) - (2 * LogSpace.Add(0, LogOdds(x)));

    /// <inheritdoc/>
    protected override Tails TailsAt(double x) => Tails.FromLogOdds(LogOdds(x));

    /// <inheritdoc/>
    protected override double Invert(Tails tails) => Scale * Math.Exp(tails.LogOdds / Shape);

    private double LogOdds(double x) => Shape * Math.Log(x / Scale);

    private double Moment(int order) => order * Math.PI / Shape / double.SinPi(order / Shape);
}
