namespace Dovecote;

/// <summary>
/// What a resumed run may not change: its method, and the values of some options. Options are known by their flags,
/// which never change, so renaming a type or a property strands no checkpoint.
/// </summary>
internal sealed class RunIdentity(Method method)
{
    public const string MethodKey = "method";

    private readonly List<(Setting Setting, string Value)> _options = [];

    public Method Method => method;

    /// <summary>Adds an option with the value that the run really uses; null if it has none.</summary>
    public RunIdentity With(Setting setting, object? value)
    {
        _options.Add((setting, string.Join(',', Setting.WordsFor(value))));
        return this;
    }

    public static void Write(BinaryWriter writer, IEnumerable<(string Key, string Value)> entries) =>
        writer.WriteStrings([.. entries.SelectMany(entry => (string[])[entry.Key, entry.Value])]);

    public void Save(BinaryWriter writer) =>
        Write(writer, _options.Select(option => (option.Setting.Name, option.Value)).Prepend((MethodKey, method.Name)));

    /// <summary>
    /// How a saved identity differs from this one, in words; null if it does not. An option that it lacks was added
    /// after it was saved, and so had its default.
    /// </summary>
    public (string Theirs, string Ours)? Difference(BinaryReader reader, Spelling spelling)
    {
        var saved = reader.ReadStrings().Chunk(2).ToDictionary(pair => pair[0], pair => pair[1]);
        if (saved.Remove(MethodKey, out var name) && name != method.Name)
        {
            return ($"the method {name}", $"the method {method.Name}");
        }

        foreach (var (setting, ours) in _options)
        {
            var theirs = saved.Remove(setting.Name, out var value)
                ? value
                : setting.Default ?? (setting.IsSwitch ? "false" : "");
            if (theirs != ours)
            {
                return (Spell(theirs), Spell(ours));
            }

            string Spell(string word) => word == "" ? $"no {spelling.Of(setting)}" : spelling.Of(setting, word);
        }

        return saved.Keys.FirstOrDefault() is { } unknown ? ($"the option {unknown}", "no such option") : null;
    }
}
