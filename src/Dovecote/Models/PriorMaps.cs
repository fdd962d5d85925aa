namespace Dovecote;

/// <summary>A user's prior transform.</summary>
internal sealed class DelegateParametrisation(PointMap transform) : Parametrisation
{
    public override void Map(ReadOnlySpan<double> z, Span<double> x) => transform(z, x);
}

/// <summary>A user's prior transform that takes rows of points.</summary>
internal sealed class BatchParametrisation(PointMap transform) : Parametrisation
{
    public override bool IsBatched => true;

    public override void Map(ReadOnlySpan<double> z, Span<double> x) => transform(z, x);

    public override void MapBatch(ReadOnlySpan<double> z, Span<double> x, int count) => transform(z, x);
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
