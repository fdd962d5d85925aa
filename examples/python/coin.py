"""A coin lands heads with probability p1 * p2, so the posterior is a thin curved ridge. log Z is -11.879.

Needs nothing but Python:  dovecote pt examples/python/coin.py
"""

from math import log

FLIPS, HEADS = 100_000, 50_000
LOG_CHOOSE = 69308.7357994094  # log of FLIPS choose HEADS

priors = {"p1": "uniform(0, 1)", "p2": "uniform(0, 1)"}


def log_likelihood(x):
    p = x[0] * x[1]
    return LOG_CHOOSE + HEADS * log(p) + (FLIPS - HEADS) * log(1 - p)
