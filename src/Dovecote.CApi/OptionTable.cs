using System.Globalization;
using System.Numerics;
using Dovecote.Explorers;

namespace Dovecote.CApi;

/// <summary>
/// The options that C sets by name. Ranges are left to the samplers, which check them for every caller.
/// </summary>
internal static class OptionTable
{
    public const string Out = "out";
    public const string Resume = "resume";

    private const double MostSeconds = 1e9;

    /// <summary>
    /// Each reads its text, and gives a change whose result is null for a method that does not take it.
    /// </summary>
    private static readonly Dictionary<string, Func<string, Func<RunOptions, RunOptions?>>> Readers = new()
    {
        [Out] = Option(text => text, (RunOptions o, string _) => o),
        [Resume] = Option(text => text, (RunOptions o, string _) => o),
        ["seed"] = Option(Whole<long>, (RunOptions o, long seed) => o with { Seed = seed }),
        ["threads"] = Option(Whole<int>, (RunOptions o, int threads) => o with { Threads = threads }),
        ["on-nan"] = Option(Choice<NaNPolicy>, (RunOptions o, NaNPolicy policy) => o with { OnNaN = policy }),
        ["checkpoint-interval"] =
            Option(Seconds, (RunOptions o, TimeSpan time) => o with { CheckpointInterval = time }),
        ["chains"] = Option(Chains, (RunOptions o, int? chains) => (o, chains) switch
        {
            (TemperingOptions pt, _) => pt with { Chains = chains },
            (McmcOptions mcmc, { } count) => mcmc with { Chains = count },
            _ => null,
        }),
        ["explorer"] = Option(Explorer.FromName, (RunOptions o, Explorer explorer) => o switch
        {
            TemperingOptions pt => pt with { Explorer = explorer },
            McmcOptions mcmc => mcmc with { Explorer = explorer },
            _ => null,
        }),
        ["refine"] = Option(Switch, (RunOptions o, bool refine) => o switch
        {
            TemperingOptions pt => pt with { Refine = refine },
            NestedOptions nested => nested with { Refine = refine },
            _ => null,
        }),
        ["rounds"] = Option(Whole<int>, (TemperingOptions o, int rounds) => o with { Rounds = rounds }),
        ["variational"] = Option(
            Family, (TemperingOptions o, VariationalFamily family) => o with { Variational = family }),
        ["variational-only"] = Option(Switch, (TemperingOptions o, bool only) =>
            o with
            {
                VariationalOnly = only,
                Variational = o.Variational ?? (only ? VariationalFamily.Gaussian : null),
            }),
        ["betas"] = Option(Reals, (TemperingOptions o, double[] betas) =>
            o with { Betas = betas, Chains = betas.Length }),
        ["swap-interval"] = Option(Whole<int>, (TemperingOptions o, int steps) => o with { SwapInterval = steps }),
        ["target-ess"] = Option(Real, (TemperingOptions o, double ess) => o with { TargetEss = ess }),
        ["target-error"] = Option(Real, (TemperingOptions o, double error) => o with { TargetError = error }),
        ["max-evaluations"] = Option(Whole<long>, (TemperingOptions o, long most) => o with { MaxEvaluations = most }),
        ["all-chains"] = Option(Switch, (TemperingOptions o, bool keep) => o with { KeepAllChains = keep }),
        ["live"] = Option(Whole<int>, (NestedOptions o, int points) => o with { LivePoints = points }),
        ["repeats"] = Option(Whole<int>, (NestedOptions o, int repeats) => o with { Repeats = repeats }),
        ["precision"] = Option(Real, (NestedOptions o, double precision) => o with { Precision = precision }),
        ["batch"] = Option(Whole<int>, (NestedOptions o, int size) => o with { BatchSize = size }),
        ["warmup"] = Option(Whole<int>, (McmcOptions o, int steps) => o with { Warmup = steps }),
        ["draws"] = Option(Whole<long>, (McmcOptions o, long draws) => o with { Draws = draws }),
        ["thin"] = Option(Whole<int>, (McmcOptions o, int steps) => o with { Thin = steps }),
    };

    public static string Canonical(string name) =>
        name.Replace('_', '-') is var canonical && Readers.ContainsKey(canonical)
            ? canonical
            : throw new InvalidInputException($"There is no option '{name}'.{Advice(name)}");

    public static Func<RunOptions, RunOptions?> Read(string name, string text)
    {
        try
        {
            return Readers[name](text);
        }
        catch (FormatException error)
        {
            throw new InvalidInputException($"The option '{name}' must be {error.Message}, but is '{text}'.", error);
        }
    }

    public static RunOptions Apply(
        RunOptions defaults, string method, IEnumerable<KeyValuePair<string, string>> settings) =>
        settings.Aggregate(defaults, (options, setting) => Read(setting.Key, setting.Value)(options)
            ?? throw new InvalidInputException(
                $"The method {method} does not take the option {setting.Key} = {setting.Value}."));

    private static string Advice(string name) =>
        Text.Suggest(name, Readers.Keys) is { Length: > 0 } suggestion
            ? suggestion
            : $" The options are {string.Join(", ", Readers.Keys)}.";

    private static Func<string, Func<RunOptions, RunOptions?>> Option<TOptions, TValue>(
        Func<string, TValue> read, Func<TOptions, TValue, RunOptions?> change) => text =>
    {
        var value = read(text);
        return options => options is TOptions taker ? change(taker, value) : null;
    };

    private static T Whole<T>(string text)
        where T : IBinaryInteger<T>, IMinMaxValue<T> =>
        T.TryParse(text, NumberStyles.Integer | NumberStyles.AllowExponent, CultureInfo.InvariantCulture, out var value)
            ? value
            : throw new FormatException(Text.Of($"a whole number of at most {T.MaxValue}"));

    private static double Real(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : throw new FormatException("numeric");

    private static double[] Reals(string text) => Array.ConvertAll(text.Split(','), Real);

    private static int? Chains(string text) => text == "auto" ? null : Whole<int>(text);

    private static TimeSpan Seconds(string text) =>
        Real(text) is >= 0 and var seconds
            ? TimeSpan.FromSeconds(Math.Min(seconds, MostSeconds))
            : throw new FormatException("0 or more");

    private static bool Switch(string text) =>
        bool.TryParse(text, out var value) ? value : throw new FormatException("true or false");

    private static VariationalFamily Family(string text) =>
        bool.TryParse(text, out var wanted)
            ? (wanted ? VariationalFamily.Gaussian : VariationalFamily.None)
            : Choice<VariationalFamily>(text);

    private static T Choice<T>(string text)
        where T : struct, Enum =>
        text.All(char.IsAsciiLetter) && Enum.TryParse<T>(text, ignoreCase: true, out var value)
            ? value
            : throw new FormatException($"one of {string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()}");
}
