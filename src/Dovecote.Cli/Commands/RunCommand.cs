using System.CommandLine;
using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>The command of a method, such as dovecote pt.</summary>
internal static class RunCommand
{
    public static Command Create(Method method) => CommandLine.Create(
        method.Name,
        method.Description,
        RunToml.Model,
        Common.AllOf(method).Where(setting => setting != RunToml.Model),
        flags => Runner.Start(
            method, flags.Get(Common.Config) is { } path ? Over(path, method, flags) : flags, resumed: null));

    /// <summary>The settings of a file, overridden by flags.</summary>
    private static Settings Over(string path, Method method, Settings flags)
    {
        var settings = Common.Read(path, method);
        foreach (var rivals in method.Alternatives.Append(ModelSource.Selectors).Where(rivals => rivals.Any(flags.Has)))
        {
            Array.ForEach(rivals, settings.Remove);
        }

        settings.OverrideWith(flags);
        return settings;
    }
}
