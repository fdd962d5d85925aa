"""Prints, as JSON, what scipy.stats makes of each prior string and of some samples."""
import json
import warnings

import numpy as np
from scipy import optimize, stats as s

warnings.simplefilter("ignore")

FAMILIES = {
    "normal(3, 0.5)": s.norm(3, 0.5),
    "std_normal()": s.norm(),
    "uniform(0, 7)": s.uniform(0, 7),
    "log_uniform(1e-3, 10)": s.loguniform(1e-3, 10),
    "student_t(3, 1, 2)": s.t(3, 1, 2),
    "student_t(0.7, 0, 1)": s.t(0.7),
    "student_t(5000, 0, 1)": s.t(5000),
    "cauchy(1, 5)": s.t(1, 1, 5),  # scipy's own Cauchy loses its tails
    "double_exponential(1, 2)": s.laplace(1, 2),
    "logistic(1, 2)": s.logistic(1, 2),
    "gumbel(1, 2)": s.gumbel_r(1, 2),
    "skew_normal(1, 2, 3)": s.skewnorm(3, 1, 2),
    "skew_normal(0, 1, -0.5)": s.skewnorm(-0.5),
    "von_mises(1, 2)": s.vonmises_line(2, 1),
    "lognormal(1, 0.7)": s.lognorm(0.7, scale=np.e),
    "exponential(4)": s.expon(scale=0.25),
    "gamma(2.5, 4)": s.gamma(2.5, scale=0.25),
    "gamma(0.05, 1)": s.gamma(0.05),
    "gamma(3000, 2)": s.gamma(3000, scale=0.5),
    "inv_gamma(3, 2)": s.invgamma(3, scale=2),
    "chi_square(5)": s.chi2(5),
    "inv_chi_square(7)": s.invgamma(3.5, scale=0.5),
    "scaled_inv_chi_square(6, 2)": s.invgamma(3, scale=12),
    "weibull(1.5, 2)": s.weibull_min(1.5, scale=2),
    "frechet(3, 2)": s.invweibull(3, scale=2),
    "rayleigh(2)": s.rayleigh(scale=2),
    "loglogistic(2, 3)": s.burr12(3, 1, scale=2),  # fisk loses its upper tail
    "pareto(2, 3)": s.pareto(3, scale=2),
    "pareto_type_2(0, 2, 3)": s.lomax(3, scale=2),
    "beta(2, 5)": s.beta(2, 5),
    "beta(0.5, 0.5)": s.beta(0.5, 0.5),
    "beta(4000, 70)": s.beta(4000, 70),
    "beta_proportion(0.25, 10)": s.beta(2.5, 7.5),
    "half_normal(2)": s.halfnorm(0, 2),
    "half_cauchy(2)": s.halfcauchy(0, 2),
    "half_student_t(1, 2)": s.halfcauchy(0, 2),
    "normal(1, 2) T[0, 4]": s.truncnorm(-0.5, 1.5, 1, 2),
    "normal(0, 1) T[20, ]": s.truncnorm(20, np.inf),
    "normal(0, 1) T[, -9]": s.truncnorm(-np.inf, -9),
    "exponential(2) T[, 1]": s.truncexpon(2, scale=0.5),
    "bernoulli(0.3)": s.bernoulli(0.3),
    "bernoulli_logit(log(3) + 0.1)": s.bernoulli(1 / (1 + np.exp(-0.1) / 3)),
    "binomial(1000, 0.3)": s.binom(1000, 0.3),
    "binomial_logit(20, -1)": s.binom(20, 1 / (1 + np.e)),
    "beta_binomial(30, 2, 5)": s.betabinom(30, 2, 5),
    "hypergeometric(40, 50, 70)": s.hypergeom(120, 50, 40),
    "categorical([0.15, 0.55, 0.3])": s.rv_discrete(values=([1, 2, 3], [0.15, 0.55, 0.3]))(),
    "discrete_range(1, 111)": s.randint(1, 112),
    "poisson(3.5)": s.poisson(3.5),
    "poisson_log(10)": s.poisson(np.exp(10)),
    "neg_binomial(2.5, 0.25)": s.nbinom(2.5, 0.2),
    "neg_binomial_2(10, 3)": s.nbinom(3, 3 / 13),
}

# scipy finds one tail of these by subtraction, or by a coarse integral, so it has no digits beyond this.
SHALLOW = ("skew_normal", "von_mises", "half_", "beta_binomial", "log_uniform", "uniform", "normal(1, 2) T",
           "exponential(2) T")


def point(d, tail, upper):
    """Inverts scipy's cdf by bisection where its own inverse, which is less careful, misses."""
    if hasattr(d, "pmf"):
        k = np.arange(d.support()[0], min(d.support()[1], d.mean() + 400 * d.std()) + 1)
        return k[np.argmax(d.sf(k) <= tail if upper else d.cdf(k) >= tail)]
    share, x = (d.sf, d.isf(tail)) if upper else (d.cdf, d.ppf(tail))
    if not abs(share(x) / tail - 1) < 1e-11:
        ends = np.arcsinh(np.clip(d.support(), -1e150, 1e150))
        try:
            x = np.sinh(optimize.bisect(lambda y: share(np.sinh(y)) - tail, *ends, xtol=1e-300, maxiter=200))
        except (ValueError, RuntimeError):
            return np.nan
    return x if abs(share(x) / tail - 1) < 1e-6 else np.nan


def describe(text, d):
    tails = [0.49, 0.21, 0.03, 1e-3, 1e-5] + ([] if text.startswith(SHALLOW) else [1e-9, 1e-16, 1e-40, 1e-100, 1e-250])
    if "T[20" in text:
        tails.pop()  # with the mass of 1e-89 that is kept, it is beyond the range of a double
    log_density = d.logpmf if hasattr(d, "pmf") else d.logpdf
    points = [(tail, upper, point(d, tail, upper)) for tail in tails for upper in (False, True)]
    return {
        "moments": [d.mean(), d.var()],
        "support": list(d.support()),
        "points": [[tail, upper, x, log_density(x), d.cdf(x), d.sf(x)]
                   for tail, upper, x in points if np.isfinite(log_density(x))],
    }


def samples():
    random = np.random.default_rng(1)
    x, weights = random.gamma(3, 2, 200), random.integers(1, 5, 200)
    y = x + random.normal(size=200)
    whole = np.repeat(x, weights)
    histogram = s.rv_histogram(np.histogram(x, 12, weights=weights))
    kde = s.gaussian_kde(x, weights=weights)
    scale = [[4, 1, 0.5], [1, 2, -0.3], [0.5, -0.3, 1]]
    return {
        "x": x, "y": y, "weights": weights,
        "normal": s.norm.fit(whole),
        "lognormal": s.lognorm.fit(whole, floc=0),
        "laplace": s.laplace.fit(whole),
        "gamma": s.gamma.fit(whole, floc=0),
        "weibull": s.weibull_min.fit(whole, floc=0),
        "beta": s.beta.fit(whole / 50, floc=0, fscale=1),
        "gumbel": s.gumbel_r.fit(whole),
        "covariance": np.cov(x, y, aweights=weights, ddof=0).ravel(),
        "histogram": [histogram.logpdf(5), histogram.cdf(5), histogram.ppf(0.9), histogram.mean(), histogram.var()],
        "kde": [kde.logpdf(5)[0], kde.logpdf(200)[0], kde.integrate_box_1d(-np.inf, 5)],
        "kde2": s.gaussian_kde([x, y], weights=weights).logpdf([[5, 60], [4, -9]]),
        "joint": [s.multivariate_normal([1, 2, 3], scale).logpdf([40, -1, 2]),
                  s.multivariate_t([1, 2, 3], scale, df=7).logpdf([40, -1, 2]),
                  s.dirichlet([0.5, 2, 6]).logpdf([1e-30, 0.25, 0.75])],
    }


def plain(value):
    """Numbers go as text, since JSON has no infinities."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if np.ndim(value) else json.dumps(float(value))


print(json.dumps(plain({"families": {text: describe(text, d) for text, d in FAMILIES.items()}, **samples()})))
