using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Each chain's sums of its diagnostics over every step after warm-up, kept or not.</summary>
internal sealed class TraceTotals(Team team, int chains)
{
    /// <summary>A whole cache line for each chain.</summary>
    private const int Width = 8;

    private readonly double[] _sums = new double[chains * Width];

    public double? Acceptance => Total(1) > 0 ? Total(0) / Total(1) : null;

    public double? StepSize => Total(3) > 0 ? Total(2) / Total(3) : null;

    public long Divergences => (long)Total(4);

    public long Saturations => (long)Total(5);

    public void Add(int chain, in StepTrace trace)
    {
        var sums = _sums.AsSpan(chain * Width, Width);
        AddIfSet(trace.Acceptance, sums);
        AddIfSet(trace.StepSize, sums[2..]);
        sums[4] += trace.Divergent ? 1 : 0;
        sums[5] += trace.Saturated ? 1 : 0;
    }

    /// <summary>Gives every rank every chain's sums, before they are read. Collective.</summary>
    public void Merge() => team.ShareRows(_sums, Width);

    /// <summary>Collective.</summary>
    public void Save(BinaryWriter writer)
    {
        Merge();
        writer.WriteArray<double>(_sums);
    }

    public void Load(BinaryReader reader) => reader.ReadInto<double>(_sums);

    private static void AddIfSet(double value, Span<double> sumAndCount)
    {
        if (!double.IsNaN(value))
        {
            sumAndCount[0] += value;
            sumAndCount[1]++;
        }
    }

    private double Total(int column) => TreeReduction.Sum([.. Enumerable.Range(0, chains).Select(chain => _sums[(chain * Width) + column])]);
}
