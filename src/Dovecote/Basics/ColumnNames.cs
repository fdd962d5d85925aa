namespace Dovecote;

/// <summary>The names of the values in a draw.</summary>
internal static class ColumnNames
{
    public static void RequireUsable(IReadOnlyList<string> names)
    {
        Limits.Require("The number of values in a draw", names.Count, 0, Limits.Columns);
        var seen = new HashSet<string>();
        foreach (var name in names)
        {
            InvalidInputException.ThrowUnless(!string.IsNullOrWhiteSpace(name), "A parameter's name is empty.");
            InvalidInputException.ThrowUnless(seen.Add(name), $"The name '{name}' is used for two values of a draw.");
            InvalidInputException.ThrowUnless(
                !name.EndsWith("__", StringComparison.Ordinal),
                $"The name '{name}' ends in two underscores, which marks the sampler's own columns. Rename it.");
        }
    }
}
