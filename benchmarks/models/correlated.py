"""A 10-dimensional Gaussian with correlation 0.9 between neighbours."""
import numpy as np

ndim = 10
precision = np.linalg.inv(0.9 ** np.abs(np.subtract.outer(range(ndim), range(ndim))))


def log_density(x):
    return -0.5 * (x @ precision @ x)
