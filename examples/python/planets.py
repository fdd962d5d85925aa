"""How many planets does a star have? Its velocities are simulated here, with two.

    ./dovecote run examples/python/planets.py --out two-planets

Change PLANETS, run again, and compare the folders. Nothing tells Dovecote that the planets can change places.
"""

import numpy as np

PLANETS = 2

ORBIT = {"period": "log_uniform(1.5, 1000)", "amplitude": "log_uniform(0.3, 100)", "eccentricity": "beta(1, 4)",
         "periastron": "uniform(0, 2 * pi)", "phase": "uniform(0, 2 * pi)"}

priors = {"offset": "normal(0, 10)", "jitter": "exponential(1)",
          **{f"{name}.{k + 1}": prior for k in range(PLANETS) for name, prior in ORBIT.items()}}
periodic = [name for name in priors if name.startswith(("periastron", "phase"))]
vectorized = True


def velocity(time, period, amplitude, eccentricity, periastron, phase):
    mean = 2 * np.pi * time / period + phase
    anomaly = mean + 0.85 * eccentricity * np.sign(np.sin(mean))
    for _ in range(4):  # Newton's method on Kepler's equation
        anomaly -= (anomaly - eccentricity * np.sin(anomaly) - mean) / (1 - eccentricity * np.cos(anomaly))
    true = 2 * np.arctan(np.sqrt((1 + eccentricity) / (1 - eccentricity)) * np.tan(anomaly / 2))
    return amplitude * (np.cos(true + periastron) + eccentricity * np.cos(periastron))


rng = np.random.default_rng(1)
times = np.sort(rng.uniform(0, 150, 40))
observed = velocity(times, 31, 6, 0.2, 1, 2) + velocity(times, 7.3, 3, 0.05, 4, 5) + rng.normal(0, 1.2, len(times))


def log_likelihood(x):
    offset, jitter, *orbits = x.T[:, :, None]
    residuals = observed - offset - sum(velocity(times, *orbits[5 * k:5 * k + 5]) for k in range(PLANETS))
    variance = 1 + jitter**2
    return -0.5 * np.sum(residuals**2 / variance + np.log(2 * np.pi * variance), axis=1)
