namespace Dovecote;

/// <summary>Points of one space, such as the states that a chain visited in a round.</summary>
public sealed class PointSet
{
    private readonly double[] _values;

    internal PointSet(int dimension, double[] values)
    {
        Dimension = dimension;
        _values = values;
    }

    /// <summary>The number of coordinates of each point.</summary>
    public int Dimension { get; }

    /// <summary>The number of points.</summary>
    public int Count => _values.Length / Dimension;

    /// <summary>The points end to end.</summary>
    internal ReadOnlySpan<double> Values => _values;

    /// <summary>One point.</summary>
    public ReadOnlySpan<double> this[int index] => _values.AsSpan(index * Dimension, Dimension);
}
