namespace Dovecote.Runs;

/// <summary>Decides whether a table's decimal mark is the point or the comma.</summary>
internal static class DecimalMark
{
    /// <summary>One mark holds for the whole file, so a cell such as 0,5 settles what 1,234 means.</summary>
    public static char Of(IEnumerable<RowCursor> rows, TableColumn[] columns, char separator, string path)
    {
        Sighting? point = null, comma = null, doubtful = null;
        var habits = new Habit[columns.Length];
        foreach (var row in rows)
        {
            for (var i = 0; i < columns.Length; i++)
            {
                var cell = row[columns[i].Index];
                ref var habit = ref habits[i];
                if (!cell.ContainsAny('.', ','))
                {
                    habit.Whole += cell is [.., >= '0' and <= '9'] && !cell.ContainsAny('e', 'E') ? 1 : 0;
                    continue;
                }

                if (habit.HasDecimals && point is not null && !cell.Contains(','))
                {
                    continue;
                }

                switch (Cell.Number(cell, '.'), Cell.Number(cell, ','))
                {
                    case (not null, not null) when cell.Contains(',') || separator == ';':
                        doubtful ??= new(row.Line, cell.ToString());
                        habit.First ??= new(row.Line, cell.ToString());
                        habit.Doubtful++;
                        habit.IsPadded |= cell[^1] == '0';
                        continue;
                    case (not null, null):
                        point ??= new(row.Line, cell.ToString());
                        break;
                    case (null, not null):
                        comma ??= new(row.Line, cell.ToString());
                        break;
                }

                habit.HasDecimals = true;
            }
        }

        if (point is not null && comma is not null)
        {
            throw DataFiles.Error(path, comma.Line, Text.Of(
                $"{DataFiles.Quote(comma.Text)} has a decimal comma, but {DataFiles.Quote(point.Text)} on line ")
                + Text.Of($"{point.Line} has a decimal point. Use one of them throughout."));
        }

        var mark = comma is null ? '.' : ',';
        var ambiguous = (point ?? comma) is null
            ? doubtful
            : Array.Find(habits, habit => habit.SuggestsThousands && habit.First!.Text.Contains(mark)).First;
        return ambiguous is null ? mark : throw DataFiles.Error(
            path,
            ambiguous.Line,
            $"{DataFiles.Quote(ambiguous.Text)} is ambiguous: its mark could separate decimals or thousands. Add a "
            + $"digit ({ambiguous.Text}0) if it is a decimal mark, or save the file without thousands separators.");
    }

    private sealed record Sighting(int Line, string Text);

    /// <summary>How one column writes its numbers. A doubtful one can be read with either mark.</summary>
    private struct Habit
    {
        public int Whole;
        public int Doubtful;
        public Sighting? First;
        public bool IsPadded;
        public bool HasDecimals;

        /// <summary>
        /// A column may come from elsewhere than the rest. No format writes both 3 and 1.200 for decimals, and few
        /// measurements are whole more often than not, and otherwise have just three places.
        /// </summary>
        public readonly bool SuggestsThousands =>
            !HasDecimals && Doubtful > 0 && Whole > 0 && (IsPadded || Whole > Doubtful);
    }
}
