namespace Dovecote;

/// <summary>A point of a nested-sampling run.</summary>
/// <param name="tilt">The log-likelihood, or for a bare density the log of its ratio to the reference.</param>
/// <param name="logReference">The reference's log density.</param>
/// <param name="values">A model's position, or a replica's draw.</param>
/// <param name="state">A replica's saved state.</param>
/// <param name="tieBreak">A uniform number that orders points of equal tilt.</param>
internal sealed class LivePoint(double tilt, double logReference, double[] values, byte[] state, double tieBreak)
    : IComparable<LivePoint>
{
    public double Tilt => tilt;

    public double LogReference => logReference;

    public double[] Values => values;

    public byte[] State => state;

    public double TieBreak => tieBreak;

    /// <summary>The threshold above which the point was drawn; -inf for a draw from the reference.</summary>
    public double Birth { get; set; } = double.NegativeInfinity;

    /// <summary>Which draw from the reference the point descends from.</summary>
    public int Family { get; set; }

    public static LivePoint Load(BinaryReader reader) =>
        new(
            tilt: reader.ReadDouble(),
            logReference: reader.ReadDouble(),
            values: reader.ReadArray<double>(),
            state: reader.ReadArray<byte>(),
            tieBreak: reader.ReadDouble())
        {
            Birth = reader.ReadDouble(),
            Family = reader.ReadInt32(),
        };

    public void Save(BinaryWriter writer)
    {
        writer.Write(tilt);
        writer.Write(logReference);
        writer.WriteArray<double>(values);
        writer.WriteArray<byte>(state);
        writer.Write(tieBreak);
        writer.Write(Birth);
        writer.Write(Family);
    }

    public int CompareTo(LivePoint? other) =>
        tilt == other!.Tilt ? tieBreak.CompareTo(other.TieBreak) : tilt < other.Tilt ? -1 : 1;
}
