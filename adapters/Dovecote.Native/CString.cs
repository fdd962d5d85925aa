using System.Runtime.InteropServices;
using System.Text;

namespace Dovecote.Native;

/// <summary>Null-terminated UTF-8.</summary>
internal static class CString
{
    public static byte[] From(string text)
    {
        var bytes = new byte[Encoding.UTF8.GetByteCount(text) + 1];
        Encoding.UTF8.GetBytes(text, bytes);
        return bytes;
    }

    /// <summary>The trimmed items of a list; none for a null pointer or a blank string.</summary>
    public static string[] Split(nint list, char separator)
    {
        var text = Marshal.PtrToStringUTF8(list)?.Trim().TrimEnd(separator);
        return string.IsNullOrEmpty(text) ? [] : text.Split(separator, StringSplitOptions.TrimEntries);
    }
}
