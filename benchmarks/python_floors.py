"""What Python achieves without Dovecote. Each measure prints one number."""
import runpy
import sys
import time
from typing import Any

import numpy as np


def loop(model: dict[str, Any]) -> float:
    """Seconds for each call of the likelihood in a plain loop."""
    function = model["log_likelihood"]
    points = list(np.random.default_rng(1).normal(size=(200_000, len(model["priors"]))))
    started = time.perf_counter()
    for point in points:
        function(point)
    return (time.perf_counter() - started) / len(points)


def ensemble(model: dict[str, Any]) -> float:
    """emcee's effective draws per second for its worst parameter, with a tenth of the steps as warm-up."""
    import emcee  # type: ignore[import-untyped, import-not-found, unused-ignore]

    walkers, steps = 32, 10_000
    sampler = emcee.EnsembleSampler(walkers, model["ndim"], model["log_density"])
    started = time.perf_counter()
    sampler.run_mcmc(np.random.default_rng(1).normal(size=(walkers, model["ndim"])), steps)
    seconds = time.perf_counter() - started
    return float(0.9 * walkers * steps / sampler.get_autocorr_time(discard=steps // 10, tol=0).max() / seconds)


if __name__ == "__main__":
    print({"loop": loop, "emcee": ensemble}[sys.argv[1]](runpy.run_path(sys.argv[2])))
