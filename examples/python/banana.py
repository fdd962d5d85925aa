"""A bare density, as written for emcee: no prior, and not normalised. log Z is log(pi) = 1.145.

    dovecote pt examples/python/banana.py
"""

ndim = 2
names = ["a", "b"]


def log_density(x):
    a, b = x
    return -0.5 * a * a - 2 * (b - 0.5 * a * a) ** 2
