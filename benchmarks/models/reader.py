"""Takes any data, and does nothing with it."""
from collections.abc import Sequence
from typing import Any

priors = {"x": "uniform(0, 1)"}


def setup(data: dict[str, Any]) -> None:
    pass


def log_likelihood(x: Sequence[float]) -> float:
    return -x[0]
