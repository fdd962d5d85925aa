using System.Globalization;

namespace Dovecote;

/// <summary>How a caller writes an option, and so how messages to that caller name it.</summary>
internal enum Spelling
{
    /// <summary>C#: LivePoints = 500.</summary>
    Property,

    /// <summary>A shell: --live 500.</summary>
    Flag,

    /// <summary>Python: live=500.</summary>
    Keyword,

    /// <summary>C and Java, which pass names as strings: "live" = 500.</summary>
    Quoted,
}

/// <summary>Writes options in a <see cref="Spelling"/>.</summary>
internal static class Spellings
{
    public static string Of(this Spelling spelling, Setting setting) => spelling switch
    {
        Spelling.Flag => $"--{setting.Name}",
        Spelling.Keyword => $"{setting.Name.Replace('-', '_')}=",
        Spelling.Quoted => $"\"{setting.Name}\"",
        _ => setting.Property ?? setting.Name,
    };

    /// <summary>The option with a value, which is given as a shell would have it, or as a number.</summary>
    public static string Of(this Spelling spelling, Setting setting, object value)
    {
        var word = string.Join(',', Setting.WordsFor(value));
        var name = spelling.Of(setting);
        return spelling switch
        {
            Spelling.Flag => $"{name} {word}",
            Spelling.Keyword => name + AsPython(word),
            Spelling.Quoted => $"{name} = {word}",
            _ => $"{name} = {setting.AsCode?.Invoke(word) ?? word}",
        };
    }

    private static string AsPython(string word) =>
        bool.TryParse(word, out var on) ? on.ToString()
        : double.TryParse(word, CultureInfo.InvariantCulture, out _) ? word
        : $"\"{word}\"";
}
