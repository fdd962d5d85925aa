using System.Text;

namespace Dovecote.Runs;

/// <summary>Reads text however it was saved.</summary>
internal static class TextFile
{
    /// <summary>The text of a file or pipe, without a byte-order mark and with every line ended by a line feed.</summary>
    public static string Read(string path)
    {
        var bytes = ReadBytes(path);
        var encoding = EncodingOf(bytes);
        var text = encoding.GetString(bytes).TrimStart('\uFEFF');
        InvalidInputException.ThrowUnless(!text.Contains('\0'), $"{path} is not a text file. {AdviceFor(bytes)}");

        // DOS programs end a file with Control-Z.
        return text.Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n').TrimEnd('\x1A');
    }

    private static ReadOnlySpan<byte> ReadBytes(string path)
    {
        InvalidInputException.ThrowUnless(!Directory.Exists(path), $"{path} is a folder, not a file.");
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            RequireSize(path, file.CanSeek ? file.Length : 0);
            var bytes = new MemoryStream(file.CanSeek ? (int)file.Length : 0);
            var block = new byte[1 << 16];
            for (int read; (read = file.Read(block)) > 0;)
            {
                RequireSize(path, bytes.Length + read);
                bytes.Write(block, 0, read);
            }

            return bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InvalidInputException($"The file {path} does not exist.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException($"The file '{path}' cannot be read: {error.Message}", error);
        }
    }

    private static void RequireSize(string path, long size)
    {
        if (size > DataLimits.FileBytes)
        {
            throw new InvalidInputException(Text.Of(
                $"{path} is larger than the limit of {DataLimits.FileBytes >> 20} MiB. Let the model read it itself."));
        }
    }

    private static Encoding EncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        _ when System.Text.Unicode.Utf8.IsValid(bytes) => Encoding.UTF8,

        // A file does not say which code page it is in, but digits and punctuation are the same in all of them.
        _ => CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
    };

    private static string AdviceFor(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [(byte)'P', (byte)'K', ..] or [0xD0, 0xCF, ..] => "It looks like a workbook or an archive: save the sheet as CSV.",
        [0x1F, 0x8B, ..] => "It is compressed: unpack it or, if R saved it, write it with dump() or write.csv().",
        _ => "Save it as plain text, preferably in UTF-8.",
    };
}
