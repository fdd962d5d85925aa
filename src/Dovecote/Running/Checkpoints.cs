using System.Diagnostics;

namespace Dovecote;

/// <summary>A sampler as checkpoints see it. Every method is collective.</summary>
internal interface IResumable
{
    /// <summary>Puts any buffered rows in their tables, before the tables are saved or read.</summary>
    void Flush()
    {
    }

    /// <summary>
    /// Writes the whole state. Only rank 0's writer is kept, so other ranks' parts are collected first.
    /// </summary>
    void Save(BinaryWriter writer);

    /// <summary>What is known so far, for reports on a live or interrupted run; null if nothing is.</summary>
    RunResult? Snapshot();
}

/// <summary>Decides when to checkpoint, and adds to a sampler's state what identifies the run.</summary>
internal sealed class Checkpoints
{
    /// <summary>
    /// Snapshots summarise all the draws, so a run pays for one only when it has been going for a while.
    /// </summary>
    private static readonly long SnapshotTicks = Clock.Ticks(3);

    private readonly RunContext _context;
    private readonly string _identity;
    private readonly double[] _signature;
    private readonly List<Table> _tables = [];
    private readonly Dictionary<string, byte[]> _savedTables = [];
    private long _lastSave = Stopwatch.GetTimestamp();
    private long _nextSnapshot = Stopwatch.GetTimestamp() + SnapshotTicks;
    private bool _enabled;

    public Checkpoints(RunContext context, string identity, double[] signature)
    {
        (_context, _identity, _signature) = (context, identity, signature);
        var store = context.Options.Store;
        var shared = context.Team.Broadcast(writer =>
        {
            writer.Write(identity);
            writer.Write(store?.KeepsCheckpoints == true);
            writer.WriteArray<byte>(store?.LoadCheckpoint(warning => context.Warn(warning, urgent: true)));
        });
        var rootIdentity = shared.ReadString();
        InvalidInputException.ThrowUnless(
            rootIdentity == identity, $"Ranks must start the same run, but have ({rootIdentity}) and ({identity}).");
        _enabled = shared.ReadBoolean();
        Saved = shared.ReadArray<byte>() is { Length: > 0 } state ? ReadHeader(State.Unpack(state)) : null;
    }

    /// <summary>The sampler's state, on every rank, when the run is being resumed. Tables restore themselves.</summary>
    public BinaryReader? Saved { get; }

    /// <summary>The counts of the run before it was resumed.</summary>
    public Tally Earlier { get; } = new();

    public Timing EarlierTiming { get; private set; }

    /// <summary>Turns checkpoints off for replicas that cannot be saved, and says so at once.</summary>
    public void Disable()
    {
        if (_enabled)
        {
            _enabled = false;
            _context.Warn(
                "The replicas cannot save their state, so no checkpoint is written and this run cannot be resumed. " +
                "Add saving and loading to the worker or replica class to get checkpoints.",
                urgent: true);
        }
    }

    /// <summary>
    /// A place where the run can stop. Saves if it is time, or if <paramref name="save"/>; after a cancellation, saves
    /// and throws. Collective; across ranks, a request takes effect once an exchange has carried it.
    /// </summary>
    public void Reach(IResumable sampler, bool save = false)
    {
        var options = _context.Options;
        var due = _enabled && _context.Team.IsRoot && Stopwatch.GetElapsedTime(_lastSave) >= options.CheckpointInterval;
        var signals = _context.Team.Signal(
            (due ? Signals.Checkpoint : 0) | (options.Cancellation.IsCancellationRequested ? Signals.Cancel : 0));
        var cancelled = (signals & Signals.Cancel) != 0;
        if (save || signals != Signals.None)
        {
            sampler.Flush();
            if (_enabled)
            {
                Save(sampler);
            }

            OfferSnapshot(sampler, cancelled);
        }

        if (cancelled)
        {
            throw new OperationCanceledException(
                _enabled ? "The run was interrupted; its checkpoint is saved." : "The run was interrupted.",
                options.Cancellation);
        }
    }

    internal Table Track(Table table)
    {
        if (_savedTables.Remove(table.Name, out var saved) && _context.Team.IsRoot)
        {
            table.Load(State.Unpack(saved));
        }

        _tables.Add(table);
        return table;
    }

    internal void FlushTables() => _tables.ForEach(table => table.Flush());

    private void OfferSnapshot(IResumable sampler, bool cancelled)
    {
        var started = Stopwatch.GetTimestamp();
        var wanted = _context.Options.Store is not null && (cancelled || started >= _nextSnapshot);
        if (_context.Team.Broadcast(writer => writer.Write(wanted)).ReadBoolean() && sampler.Snapshot() is { } snapshot)
        {
            _context.Publish(snapshot, isComplete: false);
            var now = Stopwatch.GetTimestamp();
            _nextSnapshot = now + Math.Max(SnapshotTicks, 50 * (now - started));
        }
    }

    private void Save(IResumable sampler)
    {
        var totals = _context.Totals();
        var timing = _context.Timing(totals);
        var state = State.Pack(writer =>
        {
            writer.Write(_identity);
            writer.WriteArray<double>(_signature);
            writer.Write(Fingerprint.Current);
            writer.WriteArray<long>(totals.ToArray());
            writer.WriteArray([timing.Total, timing.Model, timing.Waiting]);
            writer.WriteStrings(_context.Warnings);
            writer.Write(_tables.Count);
            foreach (var table in _tables)
            {
                writer.Write(table.Name);
                writer.WriteArray<byte>(State.Pack(table.Save));
            }

            sampler.Save(writer);
        });
        if (_context.Team.IsRoot)
        {
            _context.Options.Store!.SaveCheckpoint(state);
        }

        _lastSave = Stopwatch.GetTimestamp();
    }

    private BinaryReader ReadHeader(BinaryReader reader)
    {
        var identity = reader.ReadString();
        InvalidInputException.ThrowUnless(
            identity == _identity,
            $"The checkpoint is of another run: it has ({identity}), and this run has ({_identity}).");
        var signature = reader.ReadArray<double>();
        InvalidInputException.ThrowUnless(
            signature.Length == _signature.Length
            && signature.Zip(_signature)
            .All(pair => Math.Abs(pair.First - pair.Second) <= 1e-9 * (1 + Math.Abs(pair.First))),
            "The model or its data has changed since the checkpoint: it gives other values at the same points. " +
            "Restore the original, or start a new run.");
        if (reader.ReadString() != Fingerprint.Current)
        {
            _context.Warn(
                "This run was resumed on another instruction set or maths library. The result is valid, but may not " +
                "equal that of an uninterrupted run.");
        }

        Earlier.Add(reader.ReadArray<long>());
        var seconds = reader.ReadArray<double>();
        EarlierTiming = new(seconds[0], seconds[1], seconds[2]);
        Array.ForEach(reader.ReadStrings(), warning => _context.Warn(warning));
        for (var tables = reader.ReadInt32(); tables > 0; tables--)
        {
            _savedTables[reader.ReadString()] = reader.ReadArray<byte>();
        }

        return reader;
    }
}
