namespace Dovecote;

/// <summary>Every method, in the order of the command's help. A line here is all that registers one.</summary>
internal static class MethodCatalogue
{
    public static IReadOnlyList<Method> All { get; } =
    [
        AutomaticMethod.Instance,
        TemperingMethod.Instance,
        NestedMethod.Instance,
        ImportanceMethod.Instance,
        SmcMethod.Instance,
        McmcMethod.Instance,
    ];

    public static string Names => string.Join(", ", All.Select(method => method.Name));

    public static Method? Find(string? name) => All.FirstOrDefault(method => method.Name == name);
}
