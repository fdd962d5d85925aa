namespace Dovecote;

/// <summary>
/// Carries draws to a table on rank 0 in small blocks, in an order that does not depend on who made them.
/// </summary>
internal sealed class DrawStream
{
    /// <summary>256 KB: few exchanges between ranks, in little memory.</summary>
    private const int BlockValues = 1 << 15;

    /// <summary>Longer blocks would save nothing more.</summary>
    private const int MaxBlockSteps = 256;

    private readonly Team _team;
    private readonly Table _table;
    private readonly int _rowsPerStep;
    private readonly int _blockSteps;
    private readonly SharedRows _block;
    private int _steps;

    public DrawStream(Team team, Table table, int rowsPerStep)
    {
        _team = team;
        _table = table;
        _rowsPerStep = rowsPerStep;
        _blockSteps = (int)Math.Clamp(BlockValues / ((long)rowsPerStep * table.Width), 1, MaxBlockSteps);
        _block = new(team, _blockSteps * rowsPerStep, table.Width);
    }

    /// <summary>The steps, the present one included, whose rows may be filled before any of them ends.</summary>
    public int Room => _blockSteps - _steps;

    /// <summary>A row of the present step or a later one, for its owner to fill.</summary>
    public Span<double> Fill(int row, int stepsAhead = 0) => _block.Fill(((_steps + stepsAhead) * _rowsPerStep) + row);

    /// <summary>Call once every row of the step is filled. Collective.</summary>
    public void EndStep()
    {
        if (++_steps == _blockSteps)
        {
            Flush();
        }
    }

    /// <summary>Puts every ended step in the table. Collective.</summary>
    public void Flush()
    {
        _block.Merge(toAll: false);
        for (var row = 0; _team.IsRoot && row < _steps * _rowsPerStep; row++)
        {
            _table.Append(_block.Values.AsSpan(row * _table.Width, _table.Width));
        }

        _steps = 0;
    }
}
