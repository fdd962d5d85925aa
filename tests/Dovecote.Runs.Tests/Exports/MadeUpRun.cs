namespace Dovecote.Runs.Tests;

/// <summary>Run folders whose every value is known, or that are larger than a test could afford to sample.</summary>
internal static class MadeUpRun
{
    /// <summary>
    /// Saves draws as an MCMC run. <paramref name="value"/> takes the chain, the draw and the column.
    /// </summary>
    public static SavedRun Save(
        string path, string[] statistics, string[] names, int chains, int length, Func<int, int, int, double> value)
    {
        var row = new double[statistics.Length + names.Length];
        var table = new Table("draws", row.Length, null);
        for (var i = 0; i < chains * length; i++)
        {
            for (var column = 0; column < row.Length; column++)
            {
                row[column] = value(i % chains, i / chains, column);
            }

            table.Append(row);
        }

        using var folder = RunFolder.Create(path);
        folder.Publish(
            new McmcResult { Draws = new(table, 0, table.Count, statistics, names, chains), IsComplete = true });
        return SavedRun.Open(path);
    }
}
