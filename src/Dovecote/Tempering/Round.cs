namespace Dovecote;

/// <summary>
/// One round on a fixed ladder: its swaps, and all that is recorded for the results and the next round.
/// </summary>
internal sealed class Round
{
    private readonly double[] _acceptance;

    public Round(Team team, int number, Ladder ladder, Positions positions, int dimension, IndexProcess? earlier)
    {
        Number = number;
        Ladder = ladder;
        Positions = positions;
        Legs = [.. ladder.Legs.Select((_, leg) => new LegRecord(ladder, leg, Scans))];
        IndexProcess = new(ladder, Scans, earlier);
        History = new(team, ladder.Chains, dimension, Scans);
        Reports = new(ladder.Chains);
        _acceptance = new double[ladder.Chains - 1];
    }

    public int Number { get; }

    public long Scans => 1L << Number;

    /// <summary>How many of this round's scans are done.</summary>
    public long Scan { get; private set; }

    /// <summary>How many scans the whole run has done.</summary>
    public long Step => Scans - 2 + Scan;

    public bool IsOver => Scan == Scans;

    public Ladder Ladder { get; }

    public Positions Positions { get; }

    public ScanReports Reports { get; }

    public LegRecord[] Legs { get; }

    public IndexProcess IndexProcess { get; }

    public History History { get; }

    public static Round Load(BinaryReader reader, Team team, int dimension)
    {
        var round = new Round(team, reader.ReadInt32(), Ladder.Load(reader), Positions.Load(reader), dimension, null)
        {
            Scan = reader.ReadInt64(),
        };
        Array.ForEach(round.Legs, leg => leg.Load(reader));
        round.IndexProcess.Load(reader);
        round.History.Load(reader);
        return round;
    }

    /// <summary>Collective.</summary>
    public void Save(BinaryWriter writer)
    {
        writer.Write(Number);
        Ladder.Save(writer);
        Positions.Save(writer);
        writer.Write(Scan);
        Array.ForEach(Legs, leg => leg.Save(writer));
        IndexProcess.Save(writer);
        History.Save(writer);
    }

    /// <summary>
    /// Ends a scan with deterministic even-odd swaps (Syed et al. 2021, algorithm 1). Every rank does the same.
    /// </summary>
    public void Communicate(RandomStream random)
    {
        for (var pair = 0; pair < _acceptance.Length; pair++)
        {
            var logRatio =
                Reports.Rightwards(Positions.ReplicaOn[pair]) + Reports.Leftwards(Positions.ReplicaOn[pair + 1]);
            _acceptance[pair] = logRatio >= 0 ? 1 : logRatio < 0 ? Math.Exp(logRatio) : 0;
        }

        foreach (var leg in Legs)
        {
            leg.Record(Scan, Reports, Positions, _acceptance);
        }

        for (var pair = (int)(Scan % 2); pair < _acceptance.Length; pair += 2)
        {
            if (random.NextDouble() < _acceptance[pair])
            {
                Positions.Swap(pair);
            }
        }

        IndexProcess.Record(Positions);
        Scan++;
    }

    public RoundSummary Summarise(long evaluations, double seconds, bool hasEvidence) => new()
    {
        Number = Number,
        Legs = [.. Legs.Select((leg, i) => leg.Summarise(IndexProcess.Restarts[i], hasEvidence))],
        RoundTrips = IndexProcess.RoundTrips,
        Evaluations = evaluations,
        Seconds = seconds,
    };
}
