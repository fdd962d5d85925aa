#!/usr/bin/python3
"""exact.py PROGRAM SIZE SEED DATA.json: simulates data for a program here, and prints its log marginal likelihood.

The latent values are integrated in closed form or one group at a time, which leaves a few hyperparameters.
"""
import json
import sys
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats

Array = NDArray[np.float64]
# The data; the log density of the data and the hyperparameters, one row of which is each; and a point near its top.
Problem = tuple[dict[str, Any], Callable[[Array], Any], list[float]]


def integrate(log_density: Callable[[Array], Any], start: list[float]) -> float:
    """By quasi-random importance sampling from Student's t along each principal axis, fitted afresh each round."""
    top = optimize.minimize(lambda point: -log_density(point[:, None])[0], start, options={"gtol": 0.01})
    centre, covariance = top.x, top.hess_inv
    for power in (9, 9, 10, 13, 15, 17):
        scores = stats.t.ppf(stats.qmc.Sobol(len(start), seed=power).random_base2(power), 4).T
        factor = np.linalg.cholesky(covariance)
        points = centre[:, None] + factor @ scores
        with np.errstate(all="ignore"):
            values = np.concatenate([log_density(part) for part in np.split(points.clip(-25, 25), 16, 1)])
        values[~np.isfinite(values) | (abs(points) > 25).any(0)] = -np.inf
        logs = values - stats.t.logpdf(scores, 4).sum(0) + np.log(factor.diagonal()).sum()
        weights = special.softmax(logs)
        centre, covariance = points @ weights, np.cov(points, aweights=weights)
        # Quasi-random points do several times better than this bound on the variance.
        if power >= 13 and (weights ** 2).sum() < 3e-4:
            return float(special.logsumexp(logs) - np.log(len(logs)))
    raise ArithmeticError("The hyperparameters could not be integrated.")


def scales(*logs: Array) -> Any:
    """The density of the logarithms of unit exponentials."""
    return sum(log - np.exp(log) for log in logs)


def correlation(angle: Array) -> Any:
    """The density of the inverse tanh of a uniform correlation."""
    return -np.log(2 * np.cosh(angle) ** 2)


def crossed(size: int, rng: np.random.Generator) -> Problem:
    items = max(5, size // 4)
    subject = np.repeat(np.arange(size), 5)
    item = rng.integers(items, size=len(subject))
    y = 1 + 0.8 * rng.normal(size=size)[subject] + 0.5 * rng.normal(size=items)[item] + rng.normal(size=len(item))
    design = np.c_[np.ones(len(y)), np.eye(items)[item]]
    sums, totals = design.reshape(size, 5, -1).sum(1), y.reshape(size, 5).sum(1)

    def log_density(h: Array) -> Any:
        # The subjects are integrated first, which takes a share of each one's sum out of the precision.
        of_subject, of_item, noise = np.exp(2 * h)
        share = of_subject / (noise + 5 * of_subject)
        prior = np.c_[np.full(len(noise), 25), np.outer(of_item, np.ones(items))]
        precision = (design.T @ design - share[:, None, None] * (sums.T @ sums)) / noise[:, None, None]
        precision += np.eye(1 + items) / prior[:, None]
        pull = (design.T @ y - np.outer(share, sums.T @ totals)) / noise[:, None]
        squares = (y @ y - share * (totals @ totals)) / noise
        squares -= (pull * np.linalg.solve(precision, pull[..., None])[..., 0]).sum(1)
        volume = len(y) * np.log(2 * np.pi * noise) + size * np.log1p(5 * of_subject / noise)
        return scales(*h) - (squares + volume + np.log(prior).sum(1) + np.linalg.slogdet(precision)[1]) / 2

    data = {"N": len(y), "subjects": size, "items": items, "subject": subject + 1, "item": item + 1, "y": y}
    return data, log_density, [-0.2, -0.7, 0]


def slopes(size: int, rng: np.random.Generator) -> Problem:
    design = np.c_[np.ones(6), np.arange(6)]
    lines = rng.multivariate_normal([1, 0.3], [[1, 0.2], [0.2, 0.16]], size)
    y = lines @ design.T + rng.normal(size=(size, 6))
    fitted = np.linalg.lstsq(design, y.T, rcond=None)[0].T
    within, unit = ((y - fitted @ design.T) ** 2).sum(), np.linalg.inv(design.T @ design)
    mean, scatter = fitted.mean(0), size * np.cov(fitted.T, bias=True)

    def normals(count: int, squares: NDArray[Any], covariance: Array) -> Any:
        trace = np.einsum("nij,ij->n", np.linalg.pinv(covariance), squares)
        return -(count * np.linalg.slogdet(2 * np.pi * covariance)[1] + trace) / 2

    def log_density(h: Array) -> Any:
        first, second, sigma = np.exp(h[:3])
        cross = np.tanh(h[3]) * first * second
        each = np.array([[first ** 2, cross], [cross, second ** 2]]).T + sigma[:, None, None] ** 2 * unit
        residuals = size * (np.linalg.slogdet(unit)[1] - 4 * np.log(2 * np.pi * sigma ** 2)) - within / sigma ** 2
        of_mean = normals(1, np.outer(mean, mean), each / size + 25 * np.eye(2)) - np.log(size)
        return scales(*h[:3]) + correlation(h[3]) + residuals / 2 + normals(size - 1, scatter, each) + of_mean

    return {"J": size, "T": 6, "x": design[:, 1], "y": y}, log_density, [0, -0.9, 0, 0.5]


def binary(size: int, rng: np.random.Generator) -> Problem:
    x = np.linspace(-1.5, 1.5, 4)
    y = (rng.logistic(size=(size, 4)) < -0.5 + 1.5 * rng.normal(size=(size, 1)) + 0.6 * x).astype(int)
    patterns, counts = np.unique(y, axis=0, return_counts=True)
    z, step = np.linspace(-7, 7, 141, retstep=True)

    def log_density(h: Array) -> Any:
        odds = (h[0, :, None] + np.exp(h[2, :, None]) * z)[..., None] + h[1, :, None, None] * x
        chances = np.exp(odds @ patterns.T - np.logaddexp(0, odds).sum(-1, keepdims=True))
        each = np.log(step * stats.norm.pdf(z) @ chances)
        return stats.norm.logpdf(h[:2], 0, 5).sum(0) + scales(h[2]) + each @ counts

    return {"J": size, "T": 4, "x": x, "y": y}, log_density, [-0.5, 0.6, 0.4]


def autoregression(size: int, rng: np.random.Generator) -> Problem:
    x = 0.6 * rng.normal(size=size)
    x[0] /= np.sqrt(1 - 0.85 ** 2)
    for t in range(1, size):
        x[t] += 0.85 * x[t - 1]
    y = 1 + x + 0.7 * rng.normal(size=size)

    def log_density(h: Array) -> Any:
        # Kalman's filter, of the data and of a constant, so that the mean can be integrated too.
        phi, step, noise = np.tanh(h[0]), np.exp(2 * h[1]), np.exp(2 * h[2])
        state, variance = np.zeros((2, len(phi))), step * np.cosh(h[0]) ** 2
        products, volume = np.zeros((2, 2, len(phi))), 0.0
        for value in y:
            total, news = variance + noise, np.array([[value], [1]]) - state
            products, volume = products + news * news[:, None] / total, volume + np.log(2 * np.pi * total)
            state, variance = phi * (state + variance / total * news), phi ** 2 * variance * noise / total + step
        precision = products[1, 1] + 1 / 25
        squares = products[0, 0] - products[0, 1] ** 2 / precision
        return correlation(h[0]) + scales(*h[1:]) - (volume + squares + np.log(25 * precision)) / 2

    return {"T": size, "y": y}, log_density, [1.2, -0.5, -0.4]


def rates(size: int, rng: np.random.Generator) -> Problem:
    n = rng.integers(5, 50, size)
    y = rng.binomial(n, rng.beta(2, 12, size))

    def log_density(h: Array) -> Any:
        a, b = (np.exp(h[1]) * special.expit([h[0], -h[0]]))[..., None]
        return stats.logistic.logpdf(h[0]) + stats.norm.logpdf(h[1], 2, 1.5) + stats.betabinom.logpmf(y, n, a, b).sum(1)

    return {"J": size, "n": n, "y": y}, log_density, [-1.8, 2.6]


def robust(size: int, rng: np.random.Generator) -> Problem:
    se = rng.uniform(0.2, 0.8, size)
    y = 0.3 + 0.6 * rng.standard_t(3, size) + se * rng.normal(size=size)
    logs, step = np.linspace(-11, 3, 36, retstep=True)
    weights = step * np.exp(logs) * stats.gamma.pdf(np.exp(logs), 1.5, scale=1 / 1.5)

    def log_density(h: Array) -> Any:
        # Student's t is a normal whose precision has a gamma distribution.
        variance = se[:, None] ** 2 + np.exp(2 * h[1, :, None, None] - logs)
        each = np.exp(-(y - h[0, :, None])[..., None] ** 2 / variance / 2) / np.sqrt(2 * np.pi * variance) @ weights
        return stats.norm.logpdf(h[0], 0, 5) + scales(h[1]) + np.log(each).sum(1)

    return {"J": size, "y": y, "se": se}, log_density, [0.3, -0.5]


def main(program: str, size: str, seed: str, path: str) -> None:
    families = {family.__name__: family for family in (crossed, slopes, binary, autoregression, rates, robust)}
    data, log_density, start = families[program](int(size), np.random.default_rng(int(seed)))
    with open(path, "w") as file:
        json.dump({name: np.asarray(value).tolist() for name, value in data.items()}, file)
    print(f"{integrate(log_density, start):.4f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
