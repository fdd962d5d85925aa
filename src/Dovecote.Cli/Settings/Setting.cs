using System.Globalization;
using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>A setting with the type of its value. An absent one gives null, false or an empty list.</summary>
/// <param name="Name">The flag without its dashes, and the key in run.toml.</param>
/// <param name="Placeholder">Stands for the value in help.</param>
/// <param name="Help">One sentence.</param>
/// <param name="Parse">
/// Reads the words given. It throws a <see cref="FormatException"/> that says what they must be.
/// </param>
internal sealed record Setting<T>(string Name, string Placeholder, string Help, Func<IReadOnlyList<string>, T> Parse)
    : Setting(Name, Placeholder, Help)
{
    public override IEnumerable<string> ToToml(IReadOnlyList<string> words) => Parse(words) switch
    {
        bool flag => [flag ? "true" : "false"],
        int or long or double => [Text.Of($"{Parse(words)}")],
        IEnumerable<double> numbers => numbers.Select(number => Text.Of($"{number}")),
        _ => words.Select(SettingsFile.Quote),
    };
}

/// <summary>The one declaration of a flag, its key in run.toml and its help.</summary>
internal abstract record Setting(string Name, string Placeholder, string Help)
{
    /// <summary>The value when none is given, as it would be typed. It is written to run.toml too.</summary>
    public string? Default { get; init; }

    /// <summary>False for what concerns one start and not the run, such as --quiet: it stays out of run.toml.</summary>
    public bool IsRecorded { get; init; } = true;

    /// <summary>Whether "resume" takes it, as it does not change the results so far.</summary>
    public bool MayChangeOnResume { get; init; }

    /// <summary>Whether it takes several values. Of any other setting's values, the last counts.</summary>
    public bool IsList { get; init; }

    public bool IsSwitch => this is Setting<bool>;

    /// <summary>
    /// Says which values are paths. They are made absolute, from the folder of the file that gave them.
    /// </summary>
    public Func<string, bool>? IsPath { get; init; }

    public static Setting<bool> Switch(string name, string help) => new(name, "", help, words =>
        words is [.., var word] && (bool.TryParse(word, out var on) ? on : throw new FormatException("true or false")));

    public static Setting<int?> Integer(string name, string help, int least, int most = int.MaxValue) =>
        new(name, "N", help, words => words is [.., var word] ? (int)ParseWhole(word, least, most) : null);

    public static Setting<long?> Long(string name, string help, long least, long most = long.MaxValue) =>
        new(name, "N", help, words => words is [.., var word] ? ParseWhole(word, least, most) : null);

    /// <summary>A number above 0, or from 0 if <paramref name="mayBeZero"/>.</summary>
    public static Setting<double?> Positive(
        string name, string help, string placeholder = "X", bool mayBeZero = false) =>
        new(name, placeholder, help, words => words is not [.., var word] ? null
            : ParseReal(word) is var value && (value > 0 || (value == 0 && mayBeZero)) ? value
            : throw new FormatException(mayBeZero ? "0 or more" : "more than 0"));

    /// <summary>Numbers separated by commas.</summary>
    public static Setting<double[]> Numbers(string name, string placeholder, string help) =>
        new(name, placeholder, help, words => [.. words.SelectMany(word => word.Split(',')).Select(ParseReal)])
        { IsList = true };

    public static Setting<string?> Word(string name, string placeholder, string help) =>
        new(name, placeholder, help, words => words is [.., var word] ? NotBlank(word) : null);

    public static Setting<string[]> Words(string name, string placeholder, string help) =>
        new(name, placeholder, help, words => [.. words.Select(NotBlank)]) { IsList = true };

    public static Setting<string?> Path(string name, string placeholder, string help) =>
        Word(name, placeholder, help) with { IsPath = _ => true };

    public static Setting<string[]> Paths(string name, string placeholder, string help) =>
        Words(name, placeholder, help) with { IsPath = _ => true };

    /// <summary>A path, or a bare name to be found on PATH.</summary>
    public static Setting<string?> Program(string name, string help) =>
        Word(name, "PATH", help) with { IsPath = word => word.AsSpan().ContainsAny('/', '\\') };

    public static Setting<T?> Choice<T>(string name, string help)
        where T : struct, Enum
    {
        string[] names = [.. Enum.GetNames<T>().Select(choice => choice.ToLowerInvariant())];
        return new(name, string.Join('|', names), help, words => words is not [.., var word] ? null
            : names.Contains(word.ToLowerInvariant()) ? Enum.Parse<T>(word, ignoreCase: true)
            : throw new FormatException($"one of {string.Join(", ", names)}"));
    }

    /// <summary>Also reads 1e6, as budgets are often written so.</summary>
    public static long ParseWhole(string word, long least, long most) =>
        decimal.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && decimal.IsInteger(value) && value >= least && value <= most
            ? (long)value
            : throw new FormatException(Text.Of($"a whole number from {least} to {most}"));

    /// <summary>Checks the words, and spells each value for run.toml.</summary>
    public abstract IEnumerable<string> ToToml(IReadOnlyList<string> words);

    private static double ParseReal(string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : throw new FormatException("written with a decimal point, as 0.5 or 1e-3");

    private static string NotBlank(string word) =>
        string.IsNullOrWhiteSpace(word) || word.Contains('\0', StringComparison.Ordinal)
            ? throw new FormatException("some text")
            : word;
}
