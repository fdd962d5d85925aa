namespace Dovecote;

/// <summary>
/// The part of a posterior mean's variance that comes from not knowing the volumes (Higson et al. 2018). Each log
/// shrinkage has variance 1/n². It scales the weights of all later points, at the cost of those on its own contour.
/// </summary>
/// <param name="alive">The live points at each death.</param>
/// <param name="sources">For each draw, the death that it repeats.</param>
internal sealed class VolumeNoise(int[] alive, int[] sources)
{
    /// <param name="contributions">Each draw's deviation from the mean, over the number of draws.</param>
    public double Variance(double[] contributions)
    {
        using var scratch = new Scratch(alive.Length + 1);
        var later = scratch.Span;
        later.Clear();
        for (var n = 0; n < sources.Length; n++)
        {
            later[sources[n]] += contributions[n];
        }

        for (var i = alive.Length - 1; i >= 0; i--)
        {
            later[i] += later[i + 1];
        }

        var variance = 0.0;
        for (var i = 0; i < alive.Length; i++)
        {
            // The contour's likelihood times its volume is the weight of the n deaths around it.
            var onContour = later[Math.Max(0, i - (alive[i] / 2))] - later[Math.Min(alive.Length, i + (alive[i] / 2))];
            var influence = (later[i + 1] - onContour) / alive[i];
            variance += influence * influence;
        }

        return variance;
    }
}
