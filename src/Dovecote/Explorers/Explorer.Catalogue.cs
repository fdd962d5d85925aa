namespace Dovecote.Explorers;

public abstract partial record Explorer
{
    private static readonly (string Name, Explorer Explorer)[] Catalogue = [("slice", new SliceSampler())];

    /// <summary>The names that <see cref="FromName"/> knows.</summary>
    internal static IEnumerable<string> Names => Catalogue.Select(entry => entry.Name);

    /// <summary>A built-in explorer with its default settings, by the name that <c>--explorer</c> takes.</summary>
    public static Explorer FromName(string name) =>
        Catalogue.FirstOrDefault(entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Explorer
        ?? throw new InvalidInputException(
            $"There is no explorer '{name}'.{Text.Suggest(name, Names)} The explorers are {string.Join(", ", Names)}.");

    /// <summary>The explorer to use, checked against the model.</summary>
    internal static Explorer For(Model model, Explorer? chosen)
    {
        InvalidInputException.ThrowUnless(
            chosen?.NeedsGradient != true || model.HasGradient,
            "This explorer needs gradients, and the model has none. Supply a gradient, or use --explorer slice.");
        return chosen ?? new SliceSampler();
    }
}
