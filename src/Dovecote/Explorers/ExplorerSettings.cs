using System.Globalization;

namespace Dovecote.Explorers;

/// <summary>Reads the settings that follow an explorer's name, such as <c>depth=12</c>.</summary>
internal static class ExplorerSettings
{
    public static Explorer Apply(Explorer explorer, string setting)
    {
        var words = setting.Split('=', 2, StringSplitOptions.TrimEntries);
        var key = words[0].ToLowerInvariant();
        var value = words.ElementAtOrDefault(1) ?? "";
        return (explorer, key) switch
        {
            (AdaptiveExplorer adaptive, "step") => adaptive with { StepSize = Number<double>("a number") },
            (AdaptiveExplorer adaptive, "preconditioner") => adaptive with { Preconditioning = Shape() },
            (RandomWalk walk, "accept") => walk with { TargetAcceptance = Number<double>("a number") },
            (Mala mala, "accept") => mala with { TargetAcceptance = Number<double>("a number") },
            (Hmc hmc, "accept") => hmc with { TargetAcceptance = Number<double>("a number") },
            (Nuts nuts, "accept") => nuts with { TargetAcceptance = Number<double>("a number") },
            (Nuts nuts, "depth") => nuts with { MaxDepth = Number<int>("a whole number") },
            (Hmc hmc, "leapfrogs") => hmc with { Leapfrogs = Number<int>("a whole number") },
            (AutoMala mala, "repeats") => mala with { Repeats = Number<int>("a whole number") },
            _ => throw new InvalidInputException(
                $"This explorer has no setting '{key}'. All but slice take step and preconditioner; rwm, mala, " +
                "hmc and " +
                "nuts take accept; nuts takes depth, hmc leapfrogs and automala repeats. " +
                "An example: nuts:accept=0.95,depth=12"),
        };

        T Number<T>(string kind)
            where T : System.Numerics.INumber<T> =>
            T.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                ? number
                : throw Needs(kind);

        Preconditioning Shape() =>
            value.All(char.IsLetter) && Enum.TryParse<Preconditioning>(value, ignoreCase: true, out var shape)
                ? shape
                : throw Needs("automatic, none, diagonal or dense");

        InvalidInputException Needs(string kind) =>
            new($"The explorer's setting '{key}' must be {kind}, but is '{value}'.");
    }
}
