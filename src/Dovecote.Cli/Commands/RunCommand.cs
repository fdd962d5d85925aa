using System.CommandLine;

namespace Dovecote.Cli;

/// <summary>dovecote pt, nested and mcmc.</summary>
internal static class RunCommand
{
    public static Command Create(Method method) => CommandLine.Create(
        method.Name,
        method.Description,
        ModelSource.Model,
        method.AllSettings.Where(setting => setting != ModelSource.Model),
        flags => Runner.Start(
            method, flags.Get(Common.Config) is { } path ? RunToml.Read(path, method, flags) : flags, resumed: null));
}
