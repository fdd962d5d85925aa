using System.Buffers.Binary;

namespace Dovecote.Runs;

/// <summary>
/// The two newest checkpoints of a folder. Each is a mark, a version, the state and a hash of all three.
/// </summary>
internal sealed class CheckpointFiles(string folder)
{
    /// <summary>Above this, a third copy during a save would take more room than it is worth.</summary>
    private const int LargeBytes = 16 << 20;

    private readonly string _newest = Path.Combine(folder, RunFiles.Checkpoint);
    private readonly string _previous = Path.Combine(folder, RunFiles.PreviousCheckpoint);

    /// <summary>Only a checkpoint that is known to be whole may displace the one before it.</summary>
    private bool _newestIsWhole;

    private static ReadOnlySpan<byte> Mark => "DOVECOTE"u8;

    private static int HeaderLength => Mark.Length + sizeof(long);

    /// <summary>The newest whole state, or null if none was ever written.</summary>
    public StoredCheckpoint? Load(Action<string> warn)
    {
        var state = Read(_newest);
        _newestIsWhole = state is not null;
        state ??= Read(_previous);
        InvalidInputException.ThrowUnless(
            state is not null || !(File.Exists(_newest) || File.Exists(_previous)),
            $"Every checkpoint in {folder} is damaged. Restore the folder from a copy, or start a new run.");
        if (!_newestIsWhole && File.Exists(_newest))
        {
            warn($"The newest checkpoint ({RunFiles.Checkpoint}) was damaged, so the run went on from the one before. " +
                "The result is the same, but check the disk.");
        }

        return state;
    }

    public void Save(StoredCheckpoint checkpoint)
    {
        var (version, state) = checkpoint;
        var header = new byte[HeaderLength];
        Mark.CopyTo(header);
        BinaryPrimitives.WriteInt64LittleEndian(header.AsSpan(Mark.Length), version);
        var hash = new byte[sizeof(ulong)];
        BinaryPrimitives.WriteUInt64LittleEndian(hash, ContentHash.Of(state, ContentHash.Of(header)));
        var hasWhole = _newestIsWhole && File.Exists(_newest);
        if (hasWhole && state.Length > LargeBytes)
        {
            File.Delete(_previous);
        }

        AtomicFile.WriteDurably(
            _newest,
            stream =>
            {
                stream.Write(header);
                stream.Write(state);
                stream.Write(hash);
            },
            backup: hasWhole ? _previous : null);
        _newestIsWhole = true;
    }

    private static StoredCheckpoint? Read(string path)
    {
        ReadOnlySpan<byte> bytes = File.Exists(path) ? File.ReadAllBytes(path) : [];
        if (bytes.Length < HeaderLength + sizeof(ulong)
            || !bytes.StartsWith(Mark)
            || ContentHash.Of(bytes[..^sizeof(ulong)]) != BinaryPrimitives.ReadUInt64LittleEndian(
                bytes[^sizeof(ulong)..]))
        {
            return null;
        }

        return new(
            BinaryPrimitives.ReadInt32LittleEndian(bytes[Mark.Length..]),
            bytes[HeaderLength..^sizeof(ulong)].ToArray());
    }
}
