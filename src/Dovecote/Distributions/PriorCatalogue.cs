namespace Dovecote.Distributions;

/// <summary>The families that a prior string can name, with Stan's order and meaning of parameters.</summary>
internal static class PriorCatalogue
{
    /// <summary>The one family whose argument is a list.</summary>
    public const string ListFamily = "categorical";

    private static readonly Entry[] Entries =
    [
        new("normal(location, scale)", p => new Normal(p[0], p[1])),
        new("std_normal()", _ => new Normal(0, 1)),
        new("uniform(lower, upper)", p => new Uniform(p[0], p[1])),
        new("student_t(degrees, location, scale)", p => new StudentT(p[0], p[1], p[2])),
        new("cauchy(location, scale)", p => new Cauchy(p[0], p[1])),
        new("double_exponential(location, scale)", p => new Laplace(p[0], p[1])),
        new("logistic(location, scale)", p => new Logistic(p[0], p[1])),
        new("gumbel(location, scale)", p => new Gumbel(p[0], p[1])),
        new("skew_normal(location, scale, shape)", p => new SkewNormal(p[0], p[1], p[2])),
        new("von_mises(location, concentration)", p => new VonMises(p[0], p[1])),
        new("lognormal(location, scale)", p => new LogNormal(p[0], p[1])),
        new("exponential(rate)", p => new Exponential(p[0])),
        new("gamma(shape, rate)", p => new Gamma(p[0], p[1])),
        new("inv_gamma(shape, scale)", p => new InverseGamma(p[0], p[1])),
        new("chi_square(degrees)", p => new Gamma(HalfDegrees(p[0]), 0.5)),
        new("inv_chi_square(degrees)", p => new InverseGamma(HalfDegrees(p[0]), 0.5)),
        new(
            "scaled_inv_chi_square(degrees, scale)",
            p => new InverseGamma(HalfDegrees(p[0]), p[0] / 2 * Require.Positive(p[1], "scale") * p[1])),
        new("weibull(shape, scale)", p => new Weibull(p[0], p[1])),
        new("frechet(shape, scale)", p => new Frechet(p[0], p[1])),
        new("rayleigh(scale)", p => new Weibull(2, Math.Sqrt(2) * Require.Positive(p[0], "scale"))),
        new("loglogistic(scale, shape)", p => new LogLogistic(p[0], p[1])),
        new("pareto(minimum, shape)", p => new Pareto(Require.Positive(p[0], "minimum"), p[0], p[1])),
        new("pareto_type_2(location, scale, shape)", p => new Pareto(p[0], p[1], p[2])),
        new("beta(a, b)", p => new Beta(p[0], p[1])),
        new(
            "beta_proportion(mean, precision)",
            p => new Beta(Require.Probability(p[0], "mean") * Require.Positive(p[1], "precision"), (1 - p[0]) * p[1])),
        new("bernoulli(probability)", p => new Binomial(1, p[0])),
        new("bernoulli_logit(log_odds)", p => new Binomial(1, Tails.FromLogOdds(p[0]).Below)),
        new("binomial(trials, probability)", p => new Binomial(p[0], p[1])),
        new("binomial_logit(trials, log_odds)", p => new Binomial(p[0], Tails.FromLogOdds(p[1]).Below)),
        new("beta_binomial(trials, a, b)", p => new BetaBinomial(p[0], p[1], p[2])),
        new("hypergeometric(draws, successes, failures)", p => new Hypergeometric(p[0], p[1], p[2])),
        new("categorical([probabilities])", p => new Categorical(p)),
        new("discrete_range(lower, upper)", p => new DiscreteUniform(p[0], p[1])),
        new("poisson(rate)", p => new Poisson(p[0])),
        new("poisson_log(log_rate)", p => new Poisson(Math.Exp(p[0]))),
        new("neg_binomial(shape, rate)", p => new NegativeBinomial(p[0], p[1])),
        new(
            "neg_binomial_2(mean, precision)",
            p => new NegativeBinomial(Require.Positive(p[1], "precision"), p[1] / Require.Positive(p[0], "mean"))),

        // Stan has no names for these, but they are among the commonest priors.
        new("log_uniform(lower, upper)", p => new LogUniform(p[0], p[1])),
        new("half_normal(scale)", p => new Normal(0, p[0]).Truncate(0)),
        new("half_cauchy(scale)", p => new Cauchy(0, p[0]).Truncate(0)),
        new("half_student_t(degrees, scale)", p => new StudentT(p[0], 0, p[1]).Truncate(0)),
    ];

    /// <summary>
    /// What other libraries call a family. These are suggested, not accepted, as their parameters often differ.
    /// </summary>
    private static readonly Dictionary<string, string> OtherNames = new(StringComparer.OrdinalIgnoreCase)
    {
        ["n"] = "normal",
        ["gaussian"] = "normal",
        ["u"] = "uniform",
        ["unif"] = "uniform",
        ["flat"] = "uniform",
        ["t"] = "student_t",
        ["laplace"] = "double_exponential",
        ["exp"] = "exponential",
        ["expon"] = "exponential",
        ["chi2"] = "chi_square",
        ["inverse_gamma"] = "inv_gamma",
        ["halfnorm"] = "half_normal",
        ["lomax"] = "pareto_type_2",
        ["randint"] = "discrete_range",
        ["discrete_uniform"] = "discrete_range",
        ["nbinom"] = "neg_binomial",
        ["negative_binomial"] = "neg_binomial",
        ["geometric"] = "neg_binomial",
        ["binom"] = "binomial",
    };

    public static IEnumerable<string> Names => Entries.Select(entry => entry.Name);

    public static Entry Find(string name) =>
        Array.Find(Entries, entry => entry.Name == name)
        ?? throw new InvalidInputException($"There is no distribution called '{name}'.{Advice(name)}");

    private static string Advice(string name) =>
        OtherNames.TryGetValue(name, out var ours) ? $" Did you mean '{ours}'? It is written {Find(ours).Usage}."
        : name is "dirichlet" or "multi_normal" or "multi_student_t"
            ? " A prior string describes one parameter; give a joint prior as a prior transform."
        : Text.Suggest(name, Names) is { Length: > 0 } suggestion ? suggestion
        : $" The choices are {string.Join(", ", Names.Order(StringComparer.Ordinal))}.";

    private static double HalfDegrees(double degrees) => Require.Positive(degrees) / 2;

    internal sealed record Entry(string Usage, Func<double[], Distribution> Create)
    {
        public string Name => Usage[..Usage.IndexOf('(', StringComparison.Ordinal)];

        public int Arity =>
            Usage.EndsWith("()", StringComparison.Ordinal) ? 0 : Usage.Count(letter => letter == ',') + 1;
    }
}
