"""A Gaussian in a box, in numpy."""
import numpy as np

priors = {f"x{i}": "uniform(-5, 5)" for i in range(5)}


def log_likelihood(x):
    return -0.5 * np.sum(x * x, axis=-1)
