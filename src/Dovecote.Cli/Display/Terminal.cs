using System.Runtime.InteropServices;
using System.Text;
using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>
/// Standard output or error, as UTF-8 whatever the locale, and with nothing in the text that a terminal would act on.
/// </summary>
internal sealed partial class Terminal(Stream stream, bool isRedirected) : IDisposable
{
    public const string Bold = "1";
    public const string Yellow = "33";

    /// <summary>Whether a line can be redrawn in place.</summary>
    public bool IsInteractive { get; } = !isRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";

    private bool HasColour => IsInteractive && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));

    /// <summary>
    /// Open MPI gives its ranks a terminal for standard output even when its own is a log; standard error tells.
    /// </summary>
    public static Terminal OpenOutput() =>
        Open(Console.OpenStandardOutput(), Console.IsOutputRedirected || Console.IsErrorRedirected);

    public static Terminal OpenError() => Open(Console.OpenStandardError(), Console.IsErrorRedirected);

    /// <summary>
    /// Standard output for this writer alone: whatever else the process prints there, as a model may, goes to standard
    /// error.
    /// </summary>
    public static Terminal ReserveOutput()
    {
        // The stream holds a duplicate of the descriptor, so it is not redirected with the original.
        var output = OpenOutput();
        if (!OperatingSystem.IsWindows())
        {
            _ = Redirect(to: 2, from: 1);
        }

        return output;
    }

    public static void WriteOutput(string text)
    {
        using var output = OpenOutput();
        output.WriteLine(text);
    }

    public static void WriteError(string text)
    {
        using var error = OpenError();
        error.WriteLine(text);
    }

    /// <summary>Writes one line or several.</summary>
    public void WriteLine(string text, string? style = null)
    {
        var lines = text.ReplaceLineEndings("\n").Replace("\t", "    ", StringComparison.Ordinal).Split('\n');
        text = string.Join('\n', lines.Select(Printable.Of));
        Write(Encoding.UTF8.GetBytes(style is not null && HasColour ? $"\e[{style}m{text}\e[0m\n" : $"{text}\n"));
    }

    /// <summary>
    /// Replaces the line under the cursor. Wrapping is off meanwhile, as a wrapped line could not be replaced again.
    /// </summary>
    public void Redraw(string text) => Write(Encoding.UTF8.GetBytes($"\r\e[K\e[?7l{Printable.Of(text)}\e[?7h\r"));

    public void Write(ReadOnlySpan<byte> bytes) => stream.Write(bytes);

    public void Dispose() => stream.Dispose();

    /// <summary>
    /// On its first write .NET sends a terminal the escape for keypad mode, unless the terminal has none.
    /// </summary>
    private static Terminal Open(Stream stream, bool isRedirected)
    {
        if (OperatingSystem.IsWindows())
        {
            if (!isRedirected)
            {
                Console.OutputEncoding = Encoding.UTF8;
            }

            // Of its consoles, only Windows Terminal is sure to act on escapes.
            return new(stream, isRedirected || Environment.GetEnvironmentVariable("WT_SESSION") is null);
        }

        var kind = Environment.GetEnvironmentVariable("TERM");
        Environment.SetEnvironmentVariable("TERM", "dumb");
        stream.Write([]);
        Environment.SetEnvironmentVariable("TERM", kind);
        return new(stream, isRedirected);
    }

    [LibraryImport("libc", EntryPoint = "dup2")]
    private static partial int Redirect(int to, int from);
}
