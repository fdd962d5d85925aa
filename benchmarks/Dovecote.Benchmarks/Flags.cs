using System.Globalization;

namespace Dovecote.Benchmarks;

/// <summary>A benchmark's arguments: pairs of a flag and its value.</summary>
internal sealed class Flags
{
    private readonly Dictionary<string, string> _values = [];

    /// <param name="arguments">What was typed.</param>
    /// <param name="usage">Names every flag that is allowed.</param>
    public Flags(string[] arguments, string usage)
    {
        foreach (var pair in arguments.Chunk(2))
        {
            InvalidInputException.ThrowUnless(
                pair.Length == 2 && usage.Contains($"[{pair[0]} ", StringComparison.Ordinal),
                $"Cannot read '{pair[0]}'. Usage: {usage}");
            _values[pair[0]] = pair[1];
        }
    }

    public string? this[string flag] => _values.GetValueOrDefault(flag);

    public int Count(string flag, int otherwise) =>
        this[flag] is not { } text ? otherwise
        : int.TryParse(text, CultureInfo.InvariantCulture, out var count) && count > 0 ? count
        : throw new InvalidInputException($"{flag} must be a positive whole number.");
}
