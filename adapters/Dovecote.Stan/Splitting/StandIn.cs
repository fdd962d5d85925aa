using System.Numerics;

namespace Dovecote.Stan;

/// <summary>
/// A density of the same mass, and with no parameters of its own, for a variable at the foot of a hierarchy. A
/// hierarchical prior is a funnel, which no sampler integrates well. But theta ~ normal(mu, tau) integrates to 1
/// whatever
/// mu and tau are, so a standard normal can stand in for it, and the prior then falls into independent factors.
/// </summary>
/// <param name="Variable">The parameter.</param>
/// <param name="Slope">
/// The gradient that each of its unconstrained coordinates then has at 1, unless its statements miss an element or
/// cover one twice. The stand-in is not valid then.
/// </param>
/// <param name="Replacements">For each of its terms, the text that stands in.</param>
internal sealed record StandIn(string Variable, double Slope, Dictionary<Node, string> Replacements)
{
    private static readonly string[] Symmetric = ["normal", "student_t", "cauchy", "double_exponential", "logistic"];
    private static readonly string[] OnTheLine = [.. Symmetric, "gumbel", "skew_normal", "exp_mod_normal"];

    private static readonly string[] Positive =
    [
        "lognormal", "gamma", "inv_gamma", "exponential", "weibull", "chi_square", "inv_chi_square",
        "scaled_inv_chi_square", "frechet", "rayleigh", "loglogistic",
    ];

    private static readonly string[] Multivariate =
        ["multi_normal", "multi_normal_cholesky", "multi_normal_prec", "multi_student_t", "multi_student_t_cholesky"];

    /// <param name="split">The program.</param>
    /// <param name="guarded">The variables that anything but a term depends on.</param>
    public static List<StandIn> For(Split split, Origin guarded)
    {
        var sources = split.Flow.Sources;
        var declarations = split.Syntax["parameters"];
        guarded |= Origin.Of(declarations.SelectMany(line => line.Expressions).Select(split.Flow.Of));
        var terms = split.Terms.FindAll(term => term.Role == Role.Prior);
        var waiting = declarations.SelectMany(line => line.Declared).Select(variable => variable.Name)
            .Where(name => !guarded.Involves(sources[name])).ToList();
        List<StandIn> found = [];
        while (waiting.Select(name => Try(split, name, terms)).FirstOrDefault(next => next is not null) is { } standIn)
        {
            found.Add(standIn);
            waiting.Remove(standIn.Variable);
            terms.RemoveAll(term => standIn.Replacements.ContainsKey(term.Place));
        }

        return found;
    }

    private static StandIn? Try(Split split, string name, List<Term> terms)
    {
        var sources = split.Flow.Sources;
        var (bit, type) = (sources[name], sources.TypeOf(name)!);
        var support = string.Join(',', type.Bounds.Select(bound => $"{bound.Name}={split.Syntax.KeyOf(bound.Value)}"));
        var own = terms.FindAll(term => term.Value.Involves(bit));
        var texts = own.ConvertAll(
            term => IsPlainDensity(term, name, bit, sources) ? TextFor(split.Syntax, term, support) : null);
        return type.IsPlain && own.Exists(term => term.Value.Involves(sources.Parameters & ~bit))
            && !texts.Contains(null)
            ? new(
                name,
                support.Contains("upper", StringComparison.Ordinal) ? -2 * Math.Tanh(0.5) : -1,
                own.Zip(texts).ToDictionary(pair => pair.First.Place, pair => pair.Second!))
            : null;
    }

    private static bool IsPlainDensity(Term term, string name, BigInteger bit, Sources sources) =>
        term is { IsNegative: false, Density: { IsCumulative: false, Body: null } density }
        && term.Statement == term.Root && (term.Place is Statement || term.Place == density.Call)
        && density.Subject.Variable == name
        && !Origin.Of(density.Arguments).Involves(bit) && (term.Value.Selectors & sources.Parameters).IsZero;

    /// <summary>Null unless the density's mass over the declared support is known.</summary>
    private static string? TextFor(Syntax syntax, Term term, string support)
    {
        var (family, subject) = (term.Density!.Family, syntax.TextOf(term.Density.Subject));
        string[] arguments = [.. term.Density.Call.Operands.Skip(1).Select(syntax.TextOf)];
        var location = arguments.ElementAtOrDefault(family.Contains("student_t", StringComparison.Ordinal) ? 1 : 0);

        // Vectorised arguments can score one element many times, and the stand-in must then do so too.
        string Times(string size, params IEnumerable<string?> operands) =>
            operands.Aggregate($"1.0 * {size}({subject})", (most, operand) =>
                $"fmax({most}, 1.0 * {size}({operand}))") +
            $" / fmax(1.0, 1.0 * {size}({subject})) * ";
        var density = (support, term.Statement.Truncation) switch
        {
            ("", null) when OnTheLine.Contains(family) => $"normal_lpdf({subject} | 0, 1)",
            ("lower=0", null) when Positive.Contains(family) => $"lognormal_lpdf({subject} | 0, 1)",
            ("lower=0", "[0,]") when OnTheLine.Contains(family) => $"lognormal_lpdf({subject} | 0, 1)",
            ("lower=0", null) when Symmetric.Contains(family) && location == "0" =>
                $"(lognormal_lpdf({subject} | 0, 1) - size({subject}) * log2())",
            ("lower=0,upper=1", null) when family is "beta" or "beta_proportion" => $"beta_lpdf({subject} | 2, 2)",
            _ => null,
        };
        return density is not null ? Times("size", arguments) + density
            : support == "" && Multivariate.Contains(family)
                ? Times("num_elements", location) + $"multi_normal_cholesky_lpdf({subject} | " +
                    $"rep_vector(0, rows({arguments[^1]})), identity_matrix(rows({arguments[^1]})))"
            : null;
    }
}
