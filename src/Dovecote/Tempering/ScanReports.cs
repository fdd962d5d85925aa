namespace Dovecote;

/// <summary>All that replicas tell the coordinator after exploring: three numbers each, and no state.</summary>
internal sealed class ScanReports(int replicas)
{
    private const int Width = 3;

    private readonly double[] _values = new double[replicas * Width];

    public void Write(int index, Replica replica, Ladder ladder, int chain)
    {
        var row = _values.AsSpan(index * Width, Width);
        row[0] = chain > 0 ? replica.LogRatio(ladder.Pair(chain - 1).Right, ladder.Pair(chain - 1).Left) : 0;
        row[1] = chain < ladder.Chains - 1 ? replica.LogRatio(ladder.Pair(chain).Left, ladder.Pair(chain).Right) : 0;
        row[2] = (2 * replica.ReferenceDraws.Made) + (replica.ReferenceDraws.Kept ? 1 : 0);
    }

    public void Share(Team team) => team.ShareRows(_values, Width);

    /// <summary>The change in a replica's log density if it moved to the chain before its own.</summary>
    public double Leftwards(int index) => _values[index * Width];

    /// <summary>The change in a replica's log density if it moved to the chain after its own.</summary>
    public double Rightwards(int index) => _values[(index * Width) + 1];

    /// <summary>How many draws a replica made from the reference, and how many of them were possible.</summary>
    public (int Made, int Kept) ReferenceDraws(int index) => Math.DivRem((int)_values[(index * Width) + 2], 2);
}
