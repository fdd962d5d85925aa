namespace Dovecote;

/// <summary>Computes <paramref name="output"/> from <paramref name="input"/>.</summary>
public delegate void PointMap(ReadOnlySpan<double> input, Span<double> output);

/// <summary>The map from a point z of the sampled space to the parameters x that the likelihood takes.</summary>
internal abstract class Parametrisation
{
    public virtual bool IsBatched => false;

    /// <summary>Whether <see cref="PullBack"/> works.</summary>
    public virtual bool HasGradient => false;

    /// <summary>
    /// For a map from the unit cube, the same one with some coordinates given as their normal scores. Null if those
    /// must be turned back into points of the cube.
    /// </summary>
    public virtual Parametrisation? FromScores(ReadOnlySpan<bool> isScore) => null;

    /// <summary>For a map from the unit cube, how far a coordinate's normal score reaches.</summary>
    public virtual ScoreRange Reach(int coordinate) => ScoreRange.ThroughCube;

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
