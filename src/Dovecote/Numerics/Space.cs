using System.Runtime.CompilerServices;

namespace Dovecote;

/// <summary>The coordinates that explorers move in: each is real, an open interval, or periodic.</summary>
public sealed class Space
{
    private readonly double[] _lower;
    private readonly double[] _upper;
    private readonly int[] _periodic;

    /// <summary>The ends that stop a step, which a period's do not.</summary>
    private readonly double[] _lowerWalls;
    private readonly double[] _upperWalls;

    internal Space(double[] lower, double[] upper, IEnumerable<int> periodic)
    {
        _lower = lower;
        _upper = upper;
        _periodic = [.. periodic.Distinct().Order()];
        _lowerWalls = [.. lower];
        _upperWalls = [.. upper];
        foreach (var i in _periodic)
        {
            _lowerWalls[i] = double.NegativeInfinity;
            _upperWalls[i] = double.PositiveInfinity;
        }

        IsUnbounded = Enumerable.Range(0, Dimension).All(i => !IsBounded(i));
    }

    /// <summary>The number of coordinates.</summary>
    public int Dimension => _lower.Length;

    /// <summary>Whether every coordinate is real or periodic, so that no step can leave the space.</summary>
    internal bool IsUnbounded { get; }

    internal ReadOnlySpan<int> Periodic => _periodic;

    /// <summary>Null unless some coordinates are cheaper to change than others.</summary>
    internal SpeedBlocks? Blocks { get; init; }

    /// <summary>The lower end of a coordinate, or -inf.</summary>
    public double Lower(int index) => _lower[index];

    /// <summary>The upper end of a coordinate, or +inf.</summary>
    public double Upper(int index) => _upper[index];

    /// <summary>Whether a coordinate's two ends are joined.</summary>
    public bool IsPeriodic(int index) => Array.BinarySearch(_periodic, index) >= 0;

    internal static Space Real(int dimension) =>
        new(Filled(dimension, double.NegativeInfinity), Filled(dimension, double.PositiveInfinity), []);

    internal static Space UnitCube(int dimension, IEnumerable<int>? periodic = null, SpeedBlocks? blocks = null) =>
        new(Filled(dimension, 0), Filled(dimension, 1), periodic ?? []) { Blocks = blocks };

    internal static double[] Filled(int count, double value)
    {
        var values = new double[count];
        Array.Fill(values, value);
        return values;
    }

    /// <summary>The space of some of the coordinates.</summary>
    internal Space Part(int[] coordinates) => new(
        Array.ConvertAll(coordinates, Lower),
        Array.ConvertAll(coordinates, Upper),
        Enumerable.Range(0, coordinates.Length).Where(i => IsPeriodic(coordinates[i])));

    internal double Width(int index) => _upper[index] - _lower[index];

    /// <summary>Whether a coordinate has ends that a step can cross.</summary>
    internal bool IsBounded(int index) => double.IsFinite(Width(index)) && !IsPeriodic(index);

    /// <summary>Whether a point lies strictly inside; NaN and infinite coordinates do not.</summary>
    /// <remarks>
    /// This runs just before each call of the model. As a method of its own it clears the upper halves of the vector
    /// registers on return; left dirty, they cost a native model about 100 ns a call on some processors.
    /// </remarks>
    [MethodImpl(MethodImplOptions.NoInlining)]
    internal bool Contains(ReadOnlySpan<double> z) => Vectors.IsBetween(_lower, z, _upper);

    /// <summary>The range of t for which an inside point z + t * direction stays inside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal (double From, double To) Chord(ReadOnlySpan<double> z, ReadOnlySpan<double> direction) =>
        Vectors.Chord(_lowerWalls, z, _upperWalls, direction);

    /// <summary>The shortest step from one point to another, which may cross the end of a period.</summary>
    internal void Displacement(ReadOnlySpan<double> from, ReadOnlySpan<double> to, Span<double> step)
    {
        Vectors.AddScaled(to, -1, from, step);
        foreach (var i in _periodic)
        {
            step[i] -= Width(i) * Math.Round(step[i] / Width(i));
        }
    }

    /// <summary>Brings periodic coordinates back into their interval.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Wrap(Span<double> z)
    {
        foreach (var i in _periodic)
        {
            z[i] -= Width(i) * Math.Floor((z[i] - _lower[i]) / Width(i));
        }
    }
}
