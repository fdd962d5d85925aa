"""A likelihood that holds the interpreter for about a millisecond."""
priors = {"a": "uniform(0, 1)", "b": "uniform(0, 1)"}


def log_likelihood(x):
    idle = 0.0
    for _ in range(40_000):
        idle += 1.0
    return -50 * ((x[0] - 0.5) ** 2 + (x[1] - 0.5) ** 2)
