using System.Text.RegularExpressions;

namespace Dovecote.Stan;

/// <summary>Finds folders whose names hold a version.</summary>
internal static partial class Folders
{
    /// <summary>The folders that match a relative path with * in any of its parts, the highest version first.</summary>
    public static IEnumerable<string> Matching(string root, string pattern) =>
        pattern.Split('/')
            .Aggregate<string, IEnumerable<string>>([root], (parents, part) => parents.Where(Directory.Exists)
                .SelectMany(
                    parent =>
                        Directory.EnumerateDirectories(parent, part, new EnumerationOptions { AttributesToSkip = 0 })))
            .OrderByDescending(
                folder => Digits().Replace(folder, number => number.Value.PadLeft(9, '0')), StringComparer.Ordinal);

    [GeneratedRegex(@"\d+")]
    private static partial Regex Digits();
}
