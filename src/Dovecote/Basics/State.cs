using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Dovecote;

/// <summary>The plain little-endian data that checkpoints and messages between ranks are made of.</summary>
internal static class State
{
    public static byte[] Pack(Action<BinaryWriter> write)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        write(writer);
        return stream.ToArray();
    }

    public static BinaryReader Unpack(byte[] bytes) => new(new MemoryStream(bytes));

    public static void WriteArray<T>(this BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        writer.Write(values.Length);
        writer.Write(MemoryMarshal.AsBytes(values));
    }

    public static T[] ReadArray<T>(this BinaryReader reader)
        where T : unmanaged
    {
        var length = reader.ReadInt32();
        var available = reader.BaseStream.Length - reader.BaseStream.Position;
        InvalidInputException.ThrowUnless(
            length >= 0 && (long)length * Unsafe.SizeOf<T>() <= available, "The checkpoint ends too early.");
        var values = new T[length];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public static void ReadInto<T>(this BinaryReader reader, Span<T> values)
        where T : unmanaged
    {
        InvalidInputException.ThrowUnless(
            reader.ReadInt32() == values.Length, "The checkpoint was written for a model or explorer of another size.");
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values));
    }

    public static void WriteStrings(this BinaryWriter writer, IReadOnlyCollection<string> strings)
    {
        writer.Write(strings.Count);
        foreach (var text in strings)
        {
            writer.Write(text);
        }
    }

    public static void WriteNamed(this BinaryWriter writer, IReadOnlyDictionary<string, byte[]> parts)
    {
        writer.Write(parts.Count);
        foreach (var (name, bytes) in parts)
        {
            writer.Write(name);
            writer.WriteArray<byte>(bytes);
        }
    }

    public static Dictionary<string, byte[]> ReadNamed(this BinaryReader reader) =>
        Enumerable.Range(0, reader.ReadInt32()).ToDictionary(_ => reader.ReadString(), _ => reader.ReadArray<byte>());

    public static string[] ReadStrings(this BinaryReader reader) =>
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => reader.ReadString())];
}
