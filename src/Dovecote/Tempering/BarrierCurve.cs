using MathNet.Numerics.Interpolation;

namespace Dovecote;

/// <summary>
/// A monotone fit to a leg's cumulative barrier, from which the next ladder is read (Syed et al. 2021, section 5).
/// </summary>
/// <remarks>
/// The fit is against s = log(1 + beta / knee), where the knee is the beta at which the tilt starts to matter. A
/// Gaussian path is straight in s, so ladders that must reach down to 1e-20 are found in a few rounds.
/// </remarks>
internal sealed class BarrierCurve
{
    /// <summary>Keeps the curve strictly increasing where no swap was ever refused.</summary>
    private const double MinRejection = 1e-6;

    private readonly IReadOnlyList<double> _betas;
    private readonly double _knee;
    private readonly double _total;
    private readonly IInterpolation _fit;

    /// <param name="betas">The leg's ladder.</param>
    /// <param name="acceptance">The mean acceptance between each beta and the next.</param>
    /// <param name="tiltSpread">The typical difference in tilt between two draws from the reference.</param>
    public BarrierCurve(IReadOnlyList<double> betas, IReadOnlyList<double> acceptance, double tiltSpread)
    {
        _betas = betas;
        _knee = Math.Max(1e-300, Math.Min(1 / tiltSpread, Math.Min(10, 1e6 * betas[1])));
        var cumulative = new double[betas.Count];
        for (var rung = 1; rung < cumulative.Length; rung++)
        {
            cumulative[rung] = _total += Math.Max(MinRejection, 1 - acceptance[rung - 1]);
        }

        double[] places = [.. betas.Select(Place)];
        _fit = places.Length > 2
            ? CubicSpline.InterpolatePchipSorted(places, cumulative)
            : LinearSpline.InterpolateSorted(places, cumulative);
    }

    public double[] LocalBarrier() =>
        [.. _betas.Select(beta => Math.Max(0, _fit.Differentiate(Place(beta))) / (beta + _knee))];

    /// <summary>A ladder from 0 to 1 on which every pair is expected to reject equally often.</summary>
    public double[] EqualRejection(int pairs)
    {
        var betas = new double[pairs + 1];
        for (var rung = 1; rung < pairs; rung++)
        {
            double low = 0, high = Place(1);
            for (var step = 0; step < 60; step++)
            {
                var middle = (low + high) / 2;
                (low, high) = _fit.Interpolate(middle) < _total * rung / pairs ? (middle, high) : (low, middle);
            }

            // A phase transition draws every rung to one beta; they must stay far enough apart to be fitted again.
            var crowded = 1 - ((pairs - rung) * 1e-8);
            betas[rung] = Math.Min(
                crowded, Math.Max(_knee * (Math.Exp(high) - 1), (betas[rung - 1] * (1 + 1e-9)) + (_knee * 1e-12)));
        }

        betas[pairs] = 1;
        return betas;
    }

    /// <summary>The rung of the fitted ladder that is most like a beta.</summary>
    public int NearestRung(double beta) =>
        Enumerable.Range(0, _betas.Count).MinBy(rung => Math.Abs(Place(_betas[rung]) - Place(beta)));

    private double Place(double beta) => Math.Log(1 + (beta / _knee));
}
