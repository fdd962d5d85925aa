using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Dovecote.Runs;

/// <summary>Reads text however it was saved.</summary>
internal static class TextFile
{
    /// <summary>
    /// Stands for letters that could not be decoded. Not U+FFFD, which Tomlyn refuses even in a comment.
    /// </summary>
    public const string Unknown = "\uFFFC";

    /// <summary>
    /// The text of a file or pipe, without a byte-order mark and with every line ended by a line feed.
    /// </summary>
    public static string Read(string path)
    {
        var bytes = ReadBytes(path);
        var encoding = EncodingOf(bytes);
        var text = encoding == Encoding.UTF8
            ? encoding.GetString(Tidy(bytes))
            : (encoding?.GetString(bytes) ?? DecodeLegacy(bytes)).TrimStart('\uFEFF');
        InvalidInputException.ThrowUnless(!text.Contains('\0'), $"{path} is not a text file. {AdviceFor(bytes)}");

        // DOS programs end a file with Control-Z.
        return text.Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n').TrimEnd('\x1A');
    }

    /// <summary>Removes in place what Windows programs add to UTF-8, as each change to a string copies it.</summary>
    private static Span<byte> Tidy(Span<byte> bytes)
    {
        while (bytes.StartsWith("\uFEFF"u8))
        {
            bytes = bytes[3..];
        }

        var length = 0;
        for (var at = 0; at < bytes.Length; at++)
        {
            if (bytes[at..] is not ([(byte)'\r', (byte)'\n', ..] or [(byte)'\r', (byte)'\r', (byte)'\n', ..]))
            {
                bytes[length++] = bytes[at] == '\r' ? (byte)'\n' : bytes[at];
            }
        }

        return bytes[..length];
    }

    private static Span<byte> ReadBytes(string path)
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

    private static Encoding? EncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
        _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : null,
    };

    /// <summary>
    /// A file does not name its code page. Accents scattered among ASCII letters are read as Western European; whole
    /// words outside ASCII show another script, whose letters are left unknown. Any part in UTF-8 is read as that.
    /// </summary>
    private static string DecodeLegacy(ReadOnlySpan<byte> bytes)
    {
        const string Run = "[\u0080-\u00FF]+";
        var text = Encoding.Latin1.GetString(bytes);
        var western =
            Regex.Matches(text, Run).All(run => run.Length < 4 || Utf8.IsValid(Encoding.Latin1.GetBytes(run.Value)));
        return Regex.Replace(text, Run, run => Encoding.Latin1.GetBytes(run.Value) switch
        {
            var letters when Utf8.IsValid(letters) => Encoding.UTF8.GetString(letters),
            var letters when western => CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(letters),
            _ => Unknown,
        });
    }

    private static string AdviceFor(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [(byte)'P', (byte)'K', ..] or [0xD0, 0xCF, ..] =>
            "It looks like a workbook or an archive: save the sheet as CSV.",
        [0x1F, 0x8B, ..] => "It is compressed: unpack it or, if R saved it, write it with dump() or write.csv().",
        _ => "Save it as plain text, preferably in UTF-8.",
    };
}
