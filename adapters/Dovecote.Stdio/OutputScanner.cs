namespace Dovecote.Stdio;

/// <summary>What <see cref="OutputScanner"/> can find.</summary>
internal enum Message
{
    /// <summary>Nothing whole, so far.</summary>
    None,
    Response,
    Announcement,
    Error,

    /// <summary>A response whose line ended before its bracket closed.</summary>
    Unclosed,
}

/// <summary>Finds the messages among whatever else a worker prints, however the output is cut into reads.</summary>
internal sealed class OutputScanner
{
    private byte[] _buffer = new byte[4096];
    private int _length;
    private int _scanned;

    /// <summary>The message whose opening bracket has been passed, if any.</summary>
    private Message _open;
    private int _start;
    private int _end;
    private int _depth;

    /// <summary>What the latest message has between its brackets.</summary>
    public ReadOnlySpan<byte> Content => _buffer.AsSpan(_start.._end);

    /// <summary>All output since <see cref="Discard"/>.</summary>
    public ReadOnlySpan<byte> Received => _buffer.AsSpan(0, _length);

    /// <summary>Where the next read goes; empty once <paramref name="limit"/> bytes are held.</summary>
    public Span<byte> Room(int limit)
    {
        if (_length == _buffer.Length && _length < limit)
        {
            Array.Resize(ref _buffer, Math.Min(2 * _length, limit));
        }

        return _buffer.AsSpan(_length);
    }

    public void Advance(int count) => _length += count;

    /// <summary>
    /// Forgets the output up to the end of the latest message. Returns whether another response follows it.
    /// </summary>
    public bool Discard()
    {
        Received[_scanned..].CopyTo(_buffer);
        _length = _length - _scanned;
        _scanned = 0;
        _start = 0;
        _end = 0;
        return Received.IndexOf("response("u8) >= 0;
    }

    public Message Next()
    {
        while (_open == Message.None)
        {
            if (!SkipPast(Received[_scanned..].IndexOf((byte)'(')))
            {
                return Message.None;
            }

            var name = Received[..(_scanned - 1)];
            _start = _scanned;
            _end = _scanned;
            _depth = 1;
            _open = name.EndsWith("response"u8) ? Message.Response
                : name.EndsWith("dovecote_error"u8) ? Message.Error
                : name.EndsWith("dovecote_worker"u8) ? Message.Announcement
                : Message.None;
        }

        var found = _open == Message.Response ? CloseResponse() : CloseLine();
        _open = found == Message.None ? _open : Message.None;
        return found;
    }

    /// <summary>
    /// A response ends at its bracket, with or without a newline. Brackets nest, as in np.float64(1.5).
    /// </summary>
    private Message CloseResponse()
    {
        while (SkipPast(Received[_scanned..].IndexOfAny("()\n"u8)))
        {
            _end = _scanned - 1;
            if (_buffer[_end] == '\n')
            {
                return Message.Unclosed;
            }

            _depth += _buffer[_end] == '(' ? 1 : -1;
            if (_depth == 0)
            {
                return Message.Response;
            }
        }

        return Message.None;
    }

    /// <summary>The other messages hold any text, so they end at the last bracket of their line.</summary>
    private Message CloseLine()
    {
        if (!SkipPast(Received[_scanned..].IndexOf((byte)'\n')))
        {
            return Message.None;
        }

        var bracket = Received[_start.._scanned].LastIndexOf((byte)')');
        _end = bracket < 0 ? _scanned - 1 : _start + bracket;
        return _open;
    }

    private bool SkipPast(int offset)
    {
        _scanned = offset < 0 ? _length : _scanned + offset + 1;
        return offset >= 0;
    }
}
