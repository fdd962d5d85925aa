using System.Text;
using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>A run's settings as run.toml: the method, then one key for each flag.</summary>
internal static class RunToml
{
    private const string MethodKey = "method";

    public static Method MethodOf(string path)
    {
        var entry = SettingsFile.Read(path).FirstOrDefault(entry => entry.Key == MethodKey)
            ?? throw new InvalidInputException($"{path} names no method. Add a line such as {MethodKey} = \"pt\".");
        return MethodIn(entry, path);
    }

    /// <summary>The settings of a file, overridden by flags.</summary>
    public static Settings Read(string path, Method method, Settings flags)
    {
        var settings = new Settings([.. method.AllSettings]);
        foreach (var entry in SettingsFile.Read(path))
        {
            var where = Text.Of($"{path}, line {entry.Line}");
            if (entry.Key == MethodKey)
            {
                InvalidInputException.ThrowUnless(
                    MethodIn(entry, path).Name == method.Name,
                    $"{where}: these settings are for 'dovecote {entry.Values[0]}', not 'dovecote {method.Name}'.");
                continue;
            }

            var setting = Find(entry.Key, method, where);
            InvalidInputException.ThrowUnless(!settings.Has(setting), $"{where}: {entry.Key} is set twice.");
            InvalidInputException.ThrowUnless(
                setting.IsList || entry.Values.Count == 1, $"{where}: {entry.Key} takes one value, not a list.");
            settings.Set(setting, entry.Values, $"{where}: {entry.Key}", Path.GetDirectoryName(Path.GetFullPath(path)));
        }

        foreach (var rivals in method.Alternatives.Where(rivals => rivals.Any(flags.Has)))
        {
            Array.ForEach(rivals, settings.Remove);
        }

        settings.OverrideWith(flags);
        return settings;
    }

    /// <summary>Paths are absolute, so that the file works anywhere; those inside the folder move with it.</summary>
    public static string Format(Method method, Settings settings, ModelSource source, string folder)
    {
        var inside = folder + Path.DirectorySeparatorChar;
        var text = new StringBuilder($"# Repeat this run with: dovecote {method.Name} --config run.toml\n");
        text.Append(Text.Of($"{MethodKey} = \"{method.Name}\"\n"));
        IEnumerable<Setting> used =
            [ModelSource.Model, ModelSource.Data, .. source.Settings, .. method.Settings, .. Common.All];
        foreach (var setting in used.DistinctBy(setting => setting.Name).Where(setting => setting.IsRecorded))
        {
            string[] words = [.. settings.WordsOf(setting).Select(word =>
                setting.IsPath is not null
                    && (word + Path.DirectorySeparatorChar).StartsWith(inside, StringComparison.Ordinal)
                    ? "." + word[folder.Length..]
                    : word)];
            if (words.Length > 0)
            {
                var values = string.Join(", ", setting.ToToml(words));
                text.Append(Text.Of($"{setting.Name} = {(setting.IsList ? $"[{values}]" : values)}\n"));
            }
        }

        return text.ToString();
    }

    private static Method MethodIn(SettingsEntry entry, string path) =>
        Method.All.FirstOrDefault(method => entry.Values.SequenceEqual([method.Name]))
        ?? throw new InvalidInputException(
            Text.Of($"{path}, line {entry.Line}: {MethodKey} must be one of ") +
            $"{string.Join(", ", Method.All.Select(method => method.Name))}, but is '{string.Join(',', entry.Values)}'.");

    private static Setting Find(string key, Method method, string where)
    {
        var name = key.Replace('_', '-');
        var keys = method.AllSettings.Where(setting => setting != Common.Config).ToList();
        var owner = Method.All.FirstOrDefault(other => other.Settings.Any(setting => setting.Name == name));
        return keys.Find(setting => setting.Name == name) ?? throw new InvalidInputException(
            owner is null
                ? $"{where}: unknown key '{key}'." +
                  Text.Suggest(name, keys.Select(setting => setting.Name).Append(MethodKey)) +
                  $" The keys are the flags of 'dovecote {method.Name} --help'."
                : $"{where}: '{key}' is a setting of {owner.Name}, not of {method.Name}. Remove it.");
    }
}
