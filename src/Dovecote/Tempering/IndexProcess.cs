namespace Dovecote;

/// <summary>
/// The index process (Syed et al. 2021) of a round: each replica's path along the ladder, restarts and round trips.
/// </summary>
internal sealed class IndexProcess
{
    /// <summary>As many as a figure can show.</summary>
    private const int MaxPathScans = 1024;

    /// <summary>Bounds memory, and checkpoints, for thousands of chains.</summary>
    private const int MaxPathValues = 1 << 20;

    /// <summary>A heading is the leg whose reference a replica touched last, or one of these.</summary>
    private const int Unknown = -2, Returning = -1;

    private readonly Ladder _ladder;
    private readonly int[] _headings;
    private readonly int[] _paths;
    private readonly int _pathScans;
    private long _scans;

    /// <summary>Trips that began in the round before carry on.</summary>
    public IndexProcess(Ladder ladder, long scans, IndexProcess? earlier)
    {
        _ladder = ladder;
        _headings =
        [
            .. Enumerable.Range(0, ladder.Chains)
                .Select(i => i < earlier?._headings.Length ? earlier._headings[i] : Unknown),
        ];
        _pathScans = (int)Math.Min(scans, Math.Clamp(MaxPathValues / ladder.Chains, 1, MaxPathScans));
        _paths = new int[_pathScans * ladder.Chains];
        Restarts = new long[ladder.Legs.Length];
    }

    /// <summary>For each leg, how often a replica reached the target from its reference.</summary>
    public long[] Restarts { get; }

    public long RoundTrips { get; private set; }

    public void Record(Positions positions)
    {
        positions.ChainOf.CopyTo(_paths.AsSpan((int)(_scans++ % _pathScans) * _ladder.Chains));
        for (var leg = 0; leg < Restarts.Length; leg++)
        {
            ref var heading = ref _headings[positions.ReplicaOn[_ladder.ChainAt(leg, 0)]];
            RoundTrips += heading == Returning ? 1 : 0;
            heading = leg;
        }

        ref var arrival = ref _headings[positions.ReplicaOn[_ladder.Target]];
        if (arrival >= 0)
        {
            Restarts[arrival]++;
            arrival = Returning;
        }
    }

    public int[][] Paths()
    {
        var kept = (int)Math.Min(_scans, _pathScans);
        int[] Path(int replica) =>
            [.. Enumerable.Range(0, kept).Select(
                i => _paths[((_scans - kept + i) % _pathScans * _ladder.Chains) + replica])];
        return [.. Enumerable.Range(0, _ladder.Chains).Select(Path)];
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<int>(_headings);
        writer.WriteArray<int>(_paths);
        writer.WriteArray<long>(Restarts);
        writer.Write(RoundTrips);
        writer.Write(_scans);
    }

    public void Load(BinaryReader reader)
    {
        reader.ReadInto<int>(_headings);
        reader.ReadInto<int>(_paths);
        reader.ReadInto<long>(Restarts);
        RoundTrips = reader.ReadInt64();
        _scans = reader.ReadInt64();
    }
}
