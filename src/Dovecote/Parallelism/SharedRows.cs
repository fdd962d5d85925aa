namespace Dovecote;

/// <summary>
/// Numbered rows, each filled on whichever rank and thread holds its subject, and merged now and then.
/// </summary>
internal sealed class SharedRows(Team team, int count, int width)
{
    private readonly bool[] _filledHere = new bool[count];

    public double[] Values { get; } = new double[count * width];

    public Span<double> Fill(int row)
    {
        _filledHere[row] = true;
        return Values.AsSpan(row * width, width);
    }

    /// <summary>Sends the rows filled since the last merge to every rank, or to rank 0 alone. Collective.</summary>
    public void Merge(bool toAll)
    {
        if (team.Size == 1)
        {
            return;
        }

        using var mine = new Scratch(_filledHere.AsSpan().Count(true) * (1 + width));
        var free = mine.Span;
        for (var row = 0; row < count; row++)
        {
            if (_filledHere[row])
            {
                free[0] = row;
                _filledHere[row] = false;
                Values.AsSpan(row * width, width).CopyTo(free[1..]);
                free = free[(1 + width)..];
            }
        }

        for (var all = team.Concatenate(mine.Span, toAll); !all.IsEmpty; all = all[(1 + width)..])
        {
            all.Slice(1, width).CopyTo(Values.AsSpan((int)all[0] * width));
        }
    }
}
