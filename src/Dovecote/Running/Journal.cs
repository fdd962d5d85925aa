using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Dovecote;

/// <summary>
/// The likelihood's values since the last checkpoint, on disk. A resumed run repeats its steps exactly and finds their
/// values here, so it can be stopped or killed anywhere and pays for nothing twice. Each start of each rank appends to
/// a file of its own: blocks of (hash of a point, value), each with a count and a checksum.
/// </summary>
internal sealed class Journal : IDisposable
{
    /// <summary>
    /// A kill loses no more than this, besides the evaluations in hand. A write takes a thousandth of it.
    /// </summary>
    private static readonly long WriteTicks = Clock.Ticks(0.01);

    private readonly string _stem;
    private readonly ulong _signature;
    private readonly Team _team;
    private readonly Lock _gate = new();
    private readonly List<ulong> _block = [0, 0];
    private Dictionary<ulong, double> _earlier = [];
    private FileStream? _file;
    private long _nextWrite;
    private bool _hasRecalled;
    private bool _hasAdded;

    /// <param name="stem">The start of each file's path.</param>
    /// <param name="signature">Tells this run's model from another's, whose blocks then seem damaged.</param>
    /// <param name="team">The ranks.</param>
    public Journal(string stem, ulong signature, Team team)
    {
        _stem = stem;
        _signature = signature;
        _team = team;
        foreach (var path in Files())
        {
            Read(path);
        }
    }

    /// <summary>Called after each write, by one thread at a time.</summary>
    public Action? Written { get; set; }

    /// <summary>
    /// Whether earlier values may yet be used: since the last checkpoint one was, or no new one has been needed.
    /// </summary>
    public bool IsReplaying => _hasRecalled || (_earlier.Count > 0 && !_hasAdded);

    /// <summary>Whether its size calls for a checkpoint. The gradients of a large model fill 32 MB quickly.</summary>
    public bool IsFull => !IsReplaying && _file?.Position * _team.Size > 32 << 20;

    public bool TryGet(ulong key, out double value)
    {
        var isKnown = _earlier.TryGetValue(key, out value);
        _hasRecalled |= isKnown;
        return isKnown;
    }

    /// <summary>Notes values under a key and those that follow it. They reach the disk together.</summary>
    public void Add(ulong key, double value, ReadOnlySpan<double> further)
    {
        lock (_gate)
        {
            _hasAdded = true;
            for (var i = 0; i <= further.Length; i++)
            {
                _block.Add(key + (ulong)i);
                _block.Add(BitConverter.DoubleToUInt64Bits(i == 0 ? value : further[i - 1]));
            }
        }
    }

    public void WriteIfDue()
    {
        if (Stopwatch.GetTimestamp() >= _nextWrite)
        {
            Write();
        }
    }

    public void Write()
    {
        lock (_gate)
        {
            if (_block.Count > 2 && (_file ??= Create()) is { } file)
            {
                _block[0] = (ulong)_block.Count - 2;
                _block[1] = Sum(CollectionsMarshal.AsSpan(_block)[2..]);
                file.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_block)));
                Written?.Invoke();
            }

            _block.RemoveRange(2, _block.Count - 2);
            _nextWrite = Stopwatch.GetTimestamp() + WriteTicks;
        }
    }

    /// <summary>Guards what is written against a failure of the machine too.</summary>
    public void Sync() => _file?.Flush(flushToDisk: true);

    /// <summary>Forgets everything once a checkpoint holds what came of it, unless a replay is under way.</summary>
    public void Clear()
    {
        var isKept = IsReplaying;
        _hasRecalled = _hasAdded = false;
        if (isKept)
        {
            return;
        }

        _block.RemoveRange(2, _block.Count - 2);
        _earlier = [];
        _file?.Dispose();
        _file = null;
        foreach (var path in Files().Where(path => RankOf(path) % _team.Size == _team.Rank))
        {
            File.Delete(path);
        }
    }

    public void Dispose() => _file?.Dispose();

    private static int RankOf(string path) =>
        int.TryParse(Path.GetFileName(path).Split('-')[^2], out var rank) ? rank : 0;

    private string[] Files() => Directory.Exists(Path.GetDirectoryName(_stem))
        ? Directory.GetFiles(Path.GetDirectoryName(_stem)!, Path.GetFileName(_stem) + "-*-*.f64")
        : [];

    /// <summary>Null for a rank that cannot see the run's folder, which then pays again for its own share.</summary>
    private FileStream? Create() => !Directory.Exists(Path.GetDirectoryName(_stem)) ? null : new(
        Enumerable.Range(1, int.MaxValue).Select(start => Text.Of($"{_stem}-{_team.Rank}-{start}.f64"))
            .First(path => !File.Exists(path)),
        FileMode.CreateNew,
        FileAccess.Write,
        FileShare.ReadWrite | FileShare.Delete,
        bufferSize: 0);

    private ulong Sum(ReadOnlySpan<ulong> words)
    {
        var sum = _signature;
        foreach (var word in words)
        {
            sum = Checksum.Mix((sum ^ word) + 1);
        }

        return sum;
    }

    /// <summary>
    /// Reads up to the first block that is cut short or damaged. What follows is merely evaluated again.
    /// </summary>
    private void Read(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        using var reader = new BinaryReader(file);
        for (var left = file.Length / sizeof(ulong); left > 2;)
        {
            var (count, sum) = (reader.ReadUInt64(), reader.ReadUInt64());
            if (count > (ulong)Math.Min(left - 2, Array.MaxLength / sizeof(ulong)) || count % 2 == 1)
            {
                return;
            }

            var words = new ulong[count];
            file.ReadExactly(MemoryMarshal.AsBytes(words.AsSpan()));
            if (Sum(words) != sum)
            {
                return;
            }

            for (var i = 0; i < words.Length; i += 2)
            {
                _earlier[words[i]] = BitConverter.UInt64BitsToDouble(words[i + 1]);
            }

            left -= 2 + words.Length;
        }
    }
}
