"""Prints the seconds that the package takes on a model of 5 ms, alone and with a pool of two."""

import multiprocessing
import sys
import time

import dovecote


def log_likelihood(x):
    until = time.process_time() + 0.005
    while time.process_time() < until:
        pass
    return -0.5 * x @ x


def timed(**keywords):
    start = time.perf_counter()
    result = dovecote.importance(log_likelihood, priors=["uniform(-5, 5)"] * 3, target_error=0.02, **keywords)
    return time.perf_counter() - start, result.digest


if __name__ == "__main__":
    with multiprocessing.Pool(2) as pool:
        (alone, digest), (pooled, other) = timed(), timed(pool=pool)
    sys.exit("The digests differ." if digest != other else print(alone, pooled))
