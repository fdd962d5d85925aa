"""The density of correlated.py, for many points at once."""
from correlated import ndim, precision  # noqa: F401

vectorized = True


def log_density(x):
    return -0.5 * ((x @ precision) * x).sum(axis=1)
