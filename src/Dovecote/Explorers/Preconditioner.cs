namespace Dovecote.Explorers;

/// <summary>A matrix L for which L times a standard normal vector is spread like the density being explored.</summary>
public readonly struct Preconditioner
{
    private readonly ArraySegment<double> _values;
    private readonly bool _dense;

    /// <summary>The values are the diagonal or, if dense, a row-major lower triangular matrix.</summary>
    internal Preconditioner(ArraySegment<double> values, bool dense) => (_values, _dense) = (values, dense);

    /// <summary>Writes origin + length * L * direction. The result may be the origin.</summary>
    public void Displace(ReadOnlySpan<double> origin, double length, ReadOnlySpan<double> direction, Span<double> result)
    {
        ReadOnlySpan<double> values = _values;
        if (!_dense)
        {
            for (var i = 0; i < values.Length; i++)
            {
                result[i] = origin[i] + (length * values[i] * direction[i]);
            }

            return;
        }

        for (var i = 0; i < origin.Length; i++)
        {
            result[i] = origin[i] + (length * Vectors.Dot(values.Slice(i * origin.Length, i + 1), direction));
        }
    }

    /// <summary>Writes L transposed times a gradient: the gradient with respect to a direction. The two must not overlap.</summary>
    public void PullBack(ReadOnlySpan<double> gradient, Span<double> result)
    {
        ReadOnlySpan<double> values = _values;
        if (!_dense)
        {
            for (var i = 0; i < values.Length; i++)
            {
                result[i] = values[i] * gradient[i];
            }

            return;
        }

        result.Clear();
        for (var i = 0; i < gradient.Length; i++)
        {
            Vectors.AddScaled(result[..(i + 1)], gradient[i], values[(i * gradient.Length)..], result);
        }
    }

    /// <summary>Replaces a displacement by the direction that gives it.</summary>
    internal void Whiten(Span<double> displacement)
    {
        ReadOnlySpan<double> values = _values;
        for (var i = 0; i < displacement.Length; i++)
        {
            var row = _dense ? values.Slice(i * displacement.Length, i + 1) : values.Slice(i, 1);
            displacement[i] = (displacement[i] - Vectors.Dot(row[..^1], displacement)) / row[^1];
        }
    }

    /// <summary>Lengthens each column of L by its factor.</summary>
    internal void Stretch(ReadOnlySpan<double> factors)
    {
        Span<double> values = _values;
        for (var i = 0; i < values.Length; i++)
        {
            values[i] *= factors[i % factors.Length];
        }
    }
}
