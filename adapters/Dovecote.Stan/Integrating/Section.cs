namespace Dovecote.Stan;

/// <summary>A program's density along some of its unconstrained coordinates. It is for one thread.</summary>
/// <param name="instance">The program.</param>
/// <param name="held">Gives the other coordinates, as it is at each call.</param>
/// <param name="coordinates">Those that vary.</param>
/// <param name="cancellation">Is heeded at every evaluation.</param>
internal sealed class Section(StanInstance instance, double[] held, int[] coordinates, CancellationToken cancellation)
    : LogFunction
{
    private readonly double[] _point = new double[held.Length];

    public static Section Whole(StanInstance instance, CancellationToken cancellation) =>
        new(instance, new double[instance.Dimension], [.. Enumerable.Range(0, instance.Dimension)], cancellation);

    public int Dimension => coordinates.Length;

    public IEnumerable<string> Names => coordinates.Select(i => instance.CoordinateNames[i]);

    /// <summary>Where the held point lies in the section.</summary>
    public double[] Start => Array.ConvertAll(coordinates, i => held[i]);

    public override bool HasGradient => true;

    /// <summary>
    /// These points are none that a sampler chose, so every kind of failure only makes one impossible.
    /// </summary>
    public override double Evaluate(ReadOnlySpan<double> x) => Differentiate(x, gradient: default);

    public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        cancellation.ThrowIfCancellationRequested();
        using var whole = new Scratch(held.Length);
        var error =
            instance.TryLogDensity(Place(x), jacobian: true, gradient.IsEmpty ? default : whole.Span, out var value);
        for (var i = 0; i < gradient.Length; i++)
        {
            gradient[i] = whole.Span[coordinates[i]];
        }

        return error is null && double.IsFinite(value) ? value : double.NegativeInfinity;
    }

    /// <inheritdoc cref="StanInstance.IsRepresentable"/>
    public bool IsRepresentable(ReadOnlySpan<double> x) => instance.IsRepresentable(Place(x));

    /// <summary>Moves the held point within the section.</summary>
    public void Hold(ReadOnlySpan<double> x) => Write(x, held);

    public void Write(ReadOnlySpan<double> x, double[] whole)
    {
        for (var i = 0; i < x.Length; i++)
        {
            whole[coordinates[i]] = x[i];
        }
    }

    private double[] Place(ReadOnlySpan<double> x)
    {
        held.CopyTo(_point, 0);
        Write(x, _point);
        return _point;
    }
}
