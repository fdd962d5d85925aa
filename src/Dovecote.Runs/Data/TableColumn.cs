using System.Buffers;
using System.Text;

namespace Dovecote.Runs;

/// <summary>What a pass over a table learns of one column, and then its values as a JSON array.</summary>
internal sealed class TableColumn(int index, string name)
{
    private int _numbers;
    private int _filled;
    private int _truths;

    /// <summary>Room for the values, so that a buffer is not doubled and copied as it fills.</summary>
    private int _capacity = 2;
    private ArrayBufferWriter<byte>? _json;

    public int Index => index;

    public string Name => name;

    /// <summary>A few numbers among many labels are labels too; otherwise what is not a number is a mistake.</summary>
    public bool HoldsNumbers => 4L * _numbers >= _filled;

    public bool HoldsTruths => _truths == _filled;

    public bool HoldsIntegers { get; set; } = true;

    public void Survey(ReadOnlySpan<char> cell)
    {
        _numbers += Cell.IsNumber(cell) ? 1 : 0;
        _filled += Cell.IsMissing(cell) ? 0 : 1;
        _truths += Cell.Truth(cell) is null ? 0 : 1;

        // A comma, and two quotes or ".0".
        _capacity += Encoding.UTF8.GetByteCount(cell) + 3;
    }

    public void Add(ReadOnlySpan<byte> value)
    {
        _json ??= new(_capacity);
        _json.Write(_json.WrittenCount == 0 ? "["u8 : ","u8);
        _json.Write(value);
    }

    public DataVariable Close()
    {
        _json!.Write("]"u8);
        return new(name, _json!.WrittenMemory);
    }
}
