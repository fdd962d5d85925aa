using System.CommandLine;
using System.CommandLine.Parsing;

namespace Dovecote.Cli;

/// <summary>Words a mistake on the command line, with the likely fix.</summary>
internal static class UsageErrors
{
    public static void ThrowIfAny(ParseResult parsed, string[] arguments)
    {
        var command = parsed.CommandResult.Command;

        // The parser takes a misspelt flag for an operand, and then complains about the word after it.
        var strays = parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash)
            .Where(token => token.Type == TokenType.Argument && LooksLikeFlag(token.Value))
            .Select(token => token.Value)
            .Where(word => !command.Options.Any(option => arguments.Contains($"{option.Name}={word}")));
        var problem = strays.Concat(parsed.UnmatchedTokens).FirstOrDefault() is { } word
            ? Explain(command, word, parsed.Tokens.TakeWhile(token => token.Value != word).LastOrDefault()?.Value)
            : command.Parents.Any() && parsed.Errors is [var first, ..] ? first.Message
            : null;
        if (problem is not null)
        {
            throw new InvalidInputException($"{problem} See '{FullName(command)} --help'.");
        }
    }

    private static bool LooksLikeFlag(string word) =>
        word.StartsWith('-') && word.TrimStart('-') is [var first, ..] && char.IsLetter(first) && !word.Contains(' ');

    private static string Explain(Command command, string word, string? previous)
    {
        var flag = word.Split('=')[0];
        var flags = command.Options.Select(option => option.Name).ToList();
        if (flags.Contains(flag))
        {
            return $"{previous} needs a value.";
        }

        if (flag.StartsWith('-'))
        {
            return command.Name == ResumeCommand.Name && IsSettingOfARun(flag)
                ? $"{flag} cannot change when a run is resumed. To change it, " +
                    "start a new run with --config DIR/run.toml."
                : $"There is no option '{flag}' here.{Text.Suggest(flag, flags)}";
        }

        if (!command.Parents.Any())
        {
            return $"There is no command '{word}'.{Text.Suggest(word, command.Subcommands.Select(sub => sub.Name))}";
        }

        return command.Options.Any(option => option is Option<bool> && option.Name == previous)
            ? $"'{word}' was not expected: {previous} takes no value."
            : $"'{word}' was not expected. Put quotes around a value that has spaces, and give each value its flag.";
    }

    private static bool IsSettingOfARun(string flag) =>
        MethodCatalogue.All.SelectMany(Common.AllOf)
            .Any(setting => setting.IsRecorded && flag == $"--{setting.Name}");

    private static string FullName(Symbol symbol) =>
        symbol.Parents.FirstOrDefault() is { } parent ? $"{FullName(parent)} {symbol.Name}" : symbol.Name;
}
