namespace Dovecote.Python.Tests;

/// <summary>
/// One problem in every form of the contract: a Gaussian likelihood of width 1/2 under a uniform prior on (-4, 4)^2.
/// The arithmetic is exact enough to give the same bits in any language, and each works on a point or on rows.
/// </summary>
internal static class Forms
{
    public static readonly double LogZ = Math.Log(Math.PI / 2 / 64);

    private const string Likelihood = """
        import math
        import numpy as np
        def bump(x):
            a, b = x[..., 0] - 1, x[..., 1]
            return -2 * (a * a + b * b)
        def slope(x):
            return -4 * (x - [1, 0])
        def derived(x):
            return {"sum": x[..., 0] + x[..., 1], "twice": 2 * x}

        """;

    private const string Prior = """
        ndim = 2
        log_likelihood = bump
        def log_prior(x):
            return np.where((abs(x) < 4).all(axis=-1), -math.log(64), -np.inf)
        def sample_prior(rng):
            return rng.uniform(-4, 4, size=2)

        """;

    private static readonly Dictionary<string, string> Sources = new()
    {
        ["priors"] = "priors = {'a': 'uniform(-4, 4)', 'b': 'uniform(-4, 4)'}\nlog_likelihood = bump",
        ["ppf"] = """
            import scipy.stats
            class Flat:
                def ppf(self, p):
                    return 8 * p - 4
            priors = {'a': scipy.stats.uniform(-4, 8), 'b': Flat()}
            log_likelihood = bump
            """,
        ["priors with gradient"] = "priors = ['uniform(-4, 4)'] * 2\nlog_likelihood, grad_log_likelihood = bump, slope",
        ["prior_transform"] = "ndim = 2\nlog_likelihood = bump\ndef prior_transform(u):\n    return 8 * u - 4",
        ["log_prior"] = Prior,
        ["log_prior with gradient"] = Prior + "grad_log_likelihood, grad_log_prior = slope, np.zeros_like",
        ["log_density"] = "ndim = 2\ninitial = [1, 0]\ndef log_density(x):\n    return bump(x) - math.log(64)",
        ["log_density with gradient"] =
            "ndim = 2\ngrad_log_density = slope\ndef log_density(x):\n    return bump(x) - math.log(64)",
    };

    public static TheoryData<string> All => [.. Sources.Keys];

    public static string Source(string form, bool vectorized = false) =>
        Likelihood + Sources[form] + (vectorized ? "\nvectorized = True" : "");
}
