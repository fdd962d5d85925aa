"""A straight line through data, with a scipy prior and a derived quantity.

    dovecote nested examples/python/regression.py --data examples/python/regression.json

The data was simulated with intercept 1, slope 2 and noise 0.5.
"""

import numpy as np
import scipy.stats

priors = {"intercept": "normal(0, 10)", "slope": "normal(0, 10)", "noise": scipy.stats.halfnorm(scale=2)}


def setup(data):
    global t, y
    t, y = np.array(data["t"]), np.array(data["y"])


def log_likelihood(x):
    intercept, slope, noise = x
    residuals = (y - intercept - slope * t) / noise
    return -0.5 * residuals @ residuals - len(y) * np.log(noise * np.sqrt(2 * np.pi))


def derived(x):
    return {"y_at_3": x[0] + 3 * x[1]}
