using System.Text;

namespace Dovecote.Workers;

/// <summary>
/// A command as one string. Quotes and backslashes group words as in a shell; nothing else is special.
/// On Windows a backslash parts folders, and is not special either.
/// </summary>
internal static class CommandWords
{
    public static IReadOnlyList<string> Split(string command)
    {
        ArgumentNullException.ThrowIfNull(command);
        List<string> words = [];
        StringBuilder? word = null;
        char? quote = null;
        for (var i = 0; i < command.Length; i++)
        {
            var letter = command[i];
            if (quote is null && char.IsWhiteSpace(letter))
            {
                EndWord();
                continue;
            }

            word ??= new();
            if (letter == quote || (quote is null && letter is '"' or '\''))
            {
                quote = quote is null ? letter : null;
                continue;
            }

            var escapes = letter == '\\' && !OperatingSystem.IsWindows() && i + 1 < command.Length
                && (quote is null || (quote == '"' && command[i + 1] is '"' or '\\'));
            word.Append(escapes ? command[++i] : letter);
        }

        InvalidInputException.ThrowUnless(quote is null, $"The worker's command has an unclosed {quote}: {command}");
        EndWord();
        return words;

        void EndWord()
        {
            if (word is not null)
            {
                words.Add(word.ToString());
                word = null;
            }
        }
    }

    /// <summary>The words as they could be typed, to try a worker by hand.</summary>
    public static string Join(IEnumerable<string> words) => string.Join(' ', words.Select(word =>
        word.Length > 0 && word.All(IsPlain) ? word
        : OperatingSystem.IsWindows() ? $"\"{word}\""
        : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'"));

    private static bool IsPlain(char letter) =>
        char.IsLetterOrDigit(letter) || "-_./:=,+@{}".Contains(letter, StringComparison.Ordinal);
}
