using System.Buffers.Binary;

namespace Dovecote.Runs.Tests;

public sealed class CheckpointFileTests : IDisposable
{
    private static readonly byte[] Older = [1, 2, 3];
    private static readonly byte[] Newer = [4, 5, 6, 7, 8, 9, 10, 11, 12, 13];

    private readonly TempFolder _temp = new();
    private readonly List<string> _warnings = [];

    public CheckpointFileTests()
    {
        var files = new CheckpointFiles(_temp.Path);
        files.Save(new(CheckpointFormat.Version, Older));
        files.Save(new(CheckpointFormat.Version, Newer));
    }

    private string Newest => _temp[RunFiles.Checkpoint];

    public void Dispose() => _temp.Dispose();

    [Fact]
    public void The_newest_is_loaded_without_a_warning()
    {
        Assert.Equal(Newer, Load());
        Assert.Empty(_warnings);
    }

    [Fact]
    public void Any_flipped_bit_or_truncation_falls_back_with_a_warning()
    {
        var whole = File.ReadAllBytes(Newest);
        for (var i = 0; i < whole.Length; i++)
        {
            File.WriteAllBytes(Newest, [.. whole[..i], (byte)(whole[i] ^ (1 << (i % 8))), .. whole[(i + 1)..]]);
            Assert.Equal(Older, Load());
            File.WriteAllBytes(Newest, whole[..i]);
            Assert.Equal(Older, Load());
        }

        Assert.Equal(2 * whole.Length, _warnings.Count);
    }

    [Fact]
    public void A_damaged_checkpoint_never_displaces_the_whole_one()
    {
        File.WriteAllText(Newest, "damaged");
        var files = new CheckpointFiles(_temp.Path);
        files.Load(_warnings.Add);

        files.Save(new(CheckpointFormat.Version, [99]));
        File.WriteAllText(Newest, "damaged again");

        Assert.Equal(Older, Load());
    }

    [Fact]
    public void A_kill_between_the_two_renames_leaves_a_checkpoint()
    {
        File.Move(Newest, _temp[RunFiles.PreviousCheckpoint], overwrite: true);

        Assert.Equal(Newer, Load());
    }

    [Fact]
    public void Two_damaged_checkpoints_are_refused_and_not_taken_for_a_fresh_start()
    {
        File.WriteAllText(Newest, "damaged");
        File.WriteAllText(_temp[RunFiles.PreviousCheckpoint], "damaged");

        Assert.Contains("damaged", Assert.Throws<InvalidInputException>(Load).Message);
    }

    [Fact]
    public void A_later_format_is_named_and_not_taken_for_damage()
    {
        var bytes = File.ReadAllBytes(Newest);
        bytes[8] = 99;
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(^8), ContentHash.Of(bytes.AsSpan(..^8)));
        File.WriteAllBytes(Newest, bytes);

        var stored = new CheckpointFiles(_temp.Path).Load(_warnings.Add)!;

        var refusal = Assert.Throws<InvalidInputException>(() => CheckpointFormat.Unpack(stored));
        Assert.Contains("format version 99", refusal.Message);
    }

    [Fact]
    public void A_write_that_fails_leaves_both_generations_and_no_litter()
    {
        Assert.Throws<IOException>(() => AtomicFile.WriteDurably(
            Newest, _ => throw new IOException("No space left on device"), backup: _temp[RunFiles.PreviousCheckpoint]));

        Assert.Equal(Newer, Load());
        Assert.Equal(2, Directory.GetFiles(_temp.Path).Length);
    }

    private byte[]? Load() => new CheckpointFiles(_temp.Path).Load(_warnings.Add)?.State;
}
