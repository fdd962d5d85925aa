namespace Dovecote;

/// <summary>The values given by flags, by a settings file or by name. Each is checked as it is set.</summary>
internal sealed class Settings(IReadOnlyList<Setting> known, Spelling spelling = Spelling.Flag)
{
    private readonly Dictionary<string, string[]> _words = [];

    /// <summary>The settings that the command takes.</summary>
    public IReadOnlyList<Setting> Known => known;

    public Spelling Spelling => spelling;

    /// <summary>The value given, else the default.</summary>
    public T Get<T>(Setting<T> setting) => setting.Parse(WordsOf(setting));

    /// <summary>Whether a value was given.</summary>
    public bool Has(Setting setting) => _words.ContainsKey(setting.Name);

    /// <summary>The value as it would be typed, with paths absolute; empty if there is none and no default.</summary>
    public string[] WordsOf(Setting setting) =>
        _words.GetValueOrDefault(setting.Name) ?? (setting.Default is null ? [] : [setting.Default]);

    /// <summary>Gives a setting its value.</summary>
    /// <param name="setting">The setting.</param>
    /// <param name="words">The value or values, as typed.</param>
    /// <param name="origin">Names the flag or the key in a message.</param>
    /// <param name="folder">Where relative paths start; by default the working directory.</param>
    public void Set(Setting setting, IReadOnlyList<string> words, string? origin = null, string? folder = null)
    {
        string[] kept = [.. setting.IsList ? words : words.TakeLast(1)];
        setting.Check(kept, origin ?? spelling.Of(setting));
        _words[setting.Name] =
            [.. kept.Select(word => setting.IsPath?.Invoke(word) == true ? FullPath(word, folder) : word)];
    }

    public void Remove(Setting setting) => _words.Remove(setting.Name);

    /// <summary>Takes every value that was given to <paramref name="flags"/>, in place of any here.</summary>
    public void OverrideWith(Settings flags)
    {
        foreach (var (name, words) in flags._words)
        {
            _words[name] = words;
        }
    }

    /// <summary>No shell has expanded the ~ in a settings file, or after an equals sign.</summary>
    private static string FullPath(string path, string? folder) =>
        Path.GetFullPath(
            path.StartsWith("~/", StringComparison.Ordinal)
                ? Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) + path[1..]
                : path,
            folder ?? Environment.CurrentDirectory);
}
