"""A density-only worker: a straight-line fit with a gradient, explored by Dovecote's own kernels.

    ./dovecote mcmc --worker "python3 examples/python/workers/line_density.py"
"""

import math
import pathlib
import sys

# Not needed once the dovecote package is installed.
sys.path.append(str(pathlib.Path(__file__).resolve().parents[3] / "bridges" / "python"))

POINTS = [(-2, -2.6), (-1, -0.9), (0, 0.8), (1, 1.7), (2, 3.6)]


def residuals(parameters):
    intercept, slope = parameters
    return [(x, y - intercept - slope * x) for x, y in POINTS]


def log_likelihood(parameters):
    return -sum(r * r + math.log(2 * math.pi) for _, r in residuals(parameters)) / 2


def gradient(parameters):
    return [sum(r for _, r in residuals(parameters)), sum(r * x for x, r in residuals(parameters))]


if __name__ == "__main__":
    from dovecote import worker
    worker.serve(worker.density(2, log_likelihood=log_likelihood, gradient=gradient,
                                priors=["normal(0, 2)", "normal(0, 2)"], names=["intercept", "slope"]))
