using System.Numerics;

namespace Dovecote;

/// <summary>
/// A bounded, evenly thinned record of where each chain was during a round, for adaptation to learn from.
/// </summary>
internal sealed class History
{
    /// <summary>Bounds memory, and checkpoints, at 32 MB.</summary>
    private const int MaxValues = 1 << 22;

    /// <summary>Fewer could not give a scale.</summary>
    private const int MinPoints = 16;

    /// <summary>Gives each scale to a few percent, which is all that tuning needs.</summary>
    private const int MaxPoints = 1024;

    private readonly int _chains;
    private readonly int _dimension;
    private readonly int _points;
    private readonly long _stride;
    private readonly SharedRows _rows;

    public History(Team team, int chains, int dimension, long steps)
    {
        var affordable = Math.Clamp(MaxValues / Math.Max(1, (long)chains * dimension), MinPoints, MaxPoints);
        _chains = chains;
        _dimension = dimension;
        _points = dimension == 0 ? 0 : (int)Math.Min(steps, 1L << BitOperations.Log2((ulong)affordable));
        _stride = steps / Math.Max(1, _points);
        _rows = new(team, _points * chains, dimension);
    }

    /// <summary>Offers a chain's position at a step, counted from 0.</summary>
    public void Record(long step, int chain, ReadOnlySpan<double> position)
    {
        var (point, skipped) = Math.DivRem(step, _stride);
        if (skipped == 0 && point < _points)
        {
            position.CopyTo(_rows.Fill(((int)point * _chains) + chain));
        }
    }

    /// <summary>Gives every rank all that has been recorded. Collective.</summary>
    public void Merge() => _rows.Merge(toAll: true);

    /// <summary>
    /// The positions of some chains over the whole round, after <see cref="Merge"/>; null if states have none.
    /// </summary>
    public PointSet? Of(params ReadOnlySpan<int> chains)
    {
        var values = new double[chains.Length * _points * _dimension];
        var free = values.AsSpan();
        foreach (var chain in chains)
        {
            for (var point = 0; point < _points; point++, free = free[_dimension..])
            {
                _rows.Values.AsSpan(((point * _chains) + chain) * _dimension, _dimension).CopyTo(free);
            }
        }

        return _dimension == 0 ? null : new(_dimension, values);
    }

    /// <summary>Turns every position into its normal scores, after <see cref="Merge"/>.</summary>
    public void Stretch(NormalScores scores)
    {
        for (var start = 0; start < _rows.Values.Length; start += _dimension)
        {
            scores.Stretch(_rows.Values.AsSpan(start, _dimension));
        }
    }

    /// <summary>Collective.</summary>
    public void Save(BinaryWriter writer)
    {
        Merge();
        writer.WriteArray<double>(_rows.Values);
    }

    public void Load(BinaryReader reader) => reader.ReadInto<double>(_rows.Values);
}
