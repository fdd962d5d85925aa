"""coin.py for many points at once: x has one row for each point.

    dovecote nested examples/python/coin_vectorized.py
"""

import numpy as np

FLIPS, HEADS = 100_000, 50_000
LOG_CHOOSE = 69308.7357994094  # log of FLIPS choose HEADS

priors = {"p1": "uniform(0, 1)", "p2": "uniform(0, 1)"}
vectorized = True


def log_likelihood(x):
    p = x[:, 0] * x[:, 1]
    return LOG_CHOOSE + HEADS * np.log(p) + (FLIPS - HEADS) * np.log(1 - p)
