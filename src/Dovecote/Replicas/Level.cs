using System.Runtime.CompilerServices;

namespace Dovecote;

/// <summary>The distribution r(z) exp(beta l(z)), restricted to l(z) &gt; threshold.</summary>
/// <param name="Beta">The weight of the tilt.</param>
/// <param name="Threshold">The tilt must exceed this; -inf when tempering.</param>
/// <param name="Fitted">
/// The reference r when it is not the model's prior. Then l is the log posterior minus log r.
/// </param>
internal readonly record struct Level(double Beta, double Threshold, Reference? Fitted)
{
    /// <summary>The prior with its impossible points included, for one that has to be explored by MCMC.</summary>
    public static Level WholePrior => Tempered(0) with { KeepsImpossible = true };

    private bool KeepsImpossible { get; init; }

    public static Level Tempered(double beta, Reference? fitted = null) => new(beta, double.NegativeInfinity, fitted);

    public static Level Above(double threshold, Reference? fitted = null) => new(0, threshold, fitted);

    /// <summary>
    /// An impossible point is outside every other level, even at beta 0; samplers account for the volume that this
    /// cuts.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LogDensity(double logReference, double tilt) =>
        tilt > Threshold ? logReference + (Beta * tilt) : KeepsImpossible ? logReference : double.NegativeInfinity;

    public override string ToString() =>
        double.IsNegativeInfinity(Threshold) ? Text.Of($"beta = {Beta:G6}") : Text.Of($"threshold = {Threshold:G8}");
}
