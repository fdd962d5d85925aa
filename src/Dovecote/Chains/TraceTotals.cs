using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Each chain's sums of its diagnostics over every step after warm-up, kept or not.</summary>
internal sealed class TraceTotals(Team team, int chains)
{
    /// <summary>A whole cache line for each chain.</summary>
    private const int Width = 8;

    /// <summary>Positions in a chain's row. Each of the first two sums is followed by its count.</summary>
    private const int Acceptances = 0, StepSizes = 2, Divergent = 4, Saturated = 5;

    private readonly double[] _sums = new double[chains * Width];

    public double? Acceptance => Mean(Acceptances);

    public double? StepSize => Mean(StepSizes);

    public long Divergences => (long)Total(Divergent);

    public long Saturations => (long)Total(Saturated);

    public void Add(int chain, in StepTrace trace)
    {
        var sums = _sums.AsSpan(chain * Width, Width);
        AddIfSet(trace.Acceptance, sums[Acceptances..]);
        AddIfSet(trace.StepSize, sums[StepSizes..]);
        sums[Divergent] += trace.Divergent ? 1 : 0;
        sums[Saturated] += trace.Saturated ? 1 : 0;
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

    private double? Mean(int column) => Total(column + 1) is > 0 and var count ? Total(column) / count : null;

    private double Total(int column) =>
        TreeReduction.Sum([.. Enumerable.Range(0, chains).Select(chain => _sums[(chain * Width) + column])]);
}
