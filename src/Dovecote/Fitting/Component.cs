namespace Dovecote;

/// <summary>
/// A Student-t distribution, perhaps bent. A bend follows a curved ridge beyond the points that it was fitted to, where
/// straight components would leave the ridge at a tangent and never find its tail.
/// </summary>
/// <param name="Shape">The distribution of the straightened point.</param>
/// <param name="Bends">Undone in this order to straighten a point.</param>
internal sealed record Component(Elliptical Shape, Bend[] Bends)
{
    public Component(Elliptical shape)
        : this(shape, [])
    {
    }

    public Component Widened(double factor) => this with { Shape = Shape.Widened(factor) };

    /// <summary>Moves each point of some columns, by whole periods, as near as it goes to the centre.</summary>
    public void Unwrap(Space space, double[][] columns)
    {
        foreach (var i in space.Periodic)
        {
            foreach (ref var value in columns[i].AsSpan())
            {
                value = Unwrapped(value, i, space);
            }
        }
    }

    /// <summary>The squared Mahalanobis distance of the straightened point.</summary>
    public double Distance(ReadOnlySpan<double> place, Space space)
    {
        using var straight = new Scratch(place.Length);
        place.CopyTo(straight.Span);
        foreach (var i in space.Periodic)
        {
            straight.Span[i] = Unwrapped(place[i], i, space);
        }

        foreach (var bend in Bends)
        {
            bend.Apply(straight.Span, -1);
        }

        return Shape.Distance(straight.Span);
    }

    /// <summary>False if the draw is void, as it lies over half a period from the centre.</summary>
    public bool TryDraw(RandomStream random, Space space, Span<double> place)
    {
        Shape.Draw(random, place);
        return TryBend(space, place);
    }

    /// <summary>Bends a draw of the straight shape. False if it is then void.</summary>
    public bool TryBend(Space space, Span<double> place)
    {
        for (var b = Bends.Length - 1; b >= 0; b--)
        {
            Bends[b].Apply(place, 1);
        }

        foreach (var i in space.Periodic)
        {
            if (!(Math.Abs(place[i] - Shape.Centre[i]) < space.Width(i) / 2))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Points as <see cref="Columns"/>, unwrapped and unbent: in the given scratch, unless nothing changes.
    /// </summary>
    public double[][] Straightened(Space space, double[][] columns, double[][] straight)
    {
        if (Bends.Length == 0 && space.Periodic.IsEmpty)
        {
            return columns;
        }

        for (var i = 0; i < columns.Length; i++)
        {
            columns[i].CopyTo(straight[i], 0);
        }

        Unwrap(space, straight);
        foreach (var bend in Bends)
        {
            bend.Straighten(straight);
        }

        return straight;
    }

    private double Unwrapped(double value, int axis, Space space) =>
        value - (space.Width(axis) * Math.Round((value - Shape.Centre[axis]) / space.Width(axis)));
}
