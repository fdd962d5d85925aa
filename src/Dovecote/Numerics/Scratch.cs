using System.Buffers;

namespace Dovecote;

/// <summary>A pooled buffer with undefined contents, for code that several threads share.</summary>
internal readonly ref struct Scratch(int length)
{
    private readonly double[] _array = ArrayPool<double>.Shared.Rent(length);

    public Span<double> Span => _array.AsSpan(0, length);

    public void Dispose() => ArrayPool<double>.Shared.Return(_array);
}
