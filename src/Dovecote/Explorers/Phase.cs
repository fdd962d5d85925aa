namespace Dovecote.Explorers;

/// <summary>
/// A point with a momentum. The momentum is measured through the preconditioner, so its mass is the identity.
/// </summary>
internal sealed class Phase(int dimension)
{
    /// <summary>A rise in energy beyond which a trajectory has diverged.</summary>
    public const double MaxEnergyError = 1000;

    private readonly double[] _force = new double[dimension];
    private Preconditioner _preconditioner;
    private double _kinetic;

    public Point Point { get; } = new(dimension);

    public double[] Momentum { get; } = new double[dimension];

    public double Energy => _kinetic - Point.LogDensity;

    /// <summary>A change of level, or another kernel's move, leaves the current point without its gradient.</summary>
    public static Move RequireGradient(Walker walker) =>
        walker.Current.HasGradient ? Move.Done : walker.Differentiate(walker.Current);

    /// <summary>Starts from the walker's point with a fresh momentum.</summary>
    public void Launch(Walker walker, Preconditioner preconditioner)
    {
        walker.Random.FillNormal(Momentum);
        _preconditioner = preconditioner;
        _kinetic = 0.5 * Vectors.Dot(Momentum, Momentum);
        Point.CopyFrom(walker.Current);
        preconditioner.PullBack(Point.Gradient, _force);
    }

    public void CopyFrom(Phase other)
    {
        _preconditioner = other._preconditioner;
        _kinetic = other._kinetic;
        Point.CopyFrom(other.Point);
        other.Momentum.AsSpan().CopyTo(Momentum);
        other._force.AsSpan().CopyTo(_force);
    }

    /// <summary>
    /// The fall in energy since another phase; -inf where the density is zero or the gradient is not finite.
    /// </summary>
    public double LogRatio(Phase start)
    {
        // The densities are subtracted first, because their size could swallow the kinetic energies.
        var ratio = Point.LogDensity - start.Point.LogDensity + (start._kinetic - _kinetic);
        return double.IsNaN(ratio) ? double.NegativeInfinity : ratio;
    }

    /// <summary>Becomes the phase one leapfrog step from <paramref name="start"/>, which may be this one.</summary>
    public async Move Leapfrog(Walker walker, Phase start, double step)
    {
        _preconditioner = start._preconditioner;
        Vectors.AddScaled(start.Momentum, step / 2, start._force, Momentum);
        _preconditioner.Displace(start.Point.Position, step, Momentum, Point.Position);
        await walker.Differentiate(Point);
        _preconditioner.PullBack(Point.Gradient, _force);
        Vectors.AddScaled(Momentum, step / 2, _force, Momentum);
        _kinetic = 0.5 * Vectors.Dot(Momentum, Momentum);
        walker.Trace.Leapfrogs++;
    }
}
