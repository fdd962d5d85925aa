"""The model of blob.py, for many points at once."""
from blob import log_likelihood, priors  # noqa: F401

vectorized = True
