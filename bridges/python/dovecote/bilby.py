"""A sampler for bilby: `bilby.run_sampler(likelihood, priors, sampler="dovecote")`.

`method` names a method, `resume=True` keeps the run in bilby's folder and carries it on, and other keywords are the
method's options.
"""

from __future__ import annotations

import math
import os
import warnings
from typing import Any

import numpy as np
from bilby.core.sampler.base_sampler import NestedSampler

from ._methods import sample

# The share of the prior that constraints allow is counted among draws, in batches of this many.
_BATCH = 1000
# Counting stops at half the run's own error, which adds an eighth to it, and need not go below this.
_LEAST_ERROR = 0.003
# About half a minute with a few parameters. A run that has itself made more evaluations gets as many draws.
_MOST_DRAWS = 1_000_000
# The error of a smaller count is too rough to quote.
_LEAST_ALLOWED = 10


class Dovecote(NestedSampler):  # type: ignore[misc]
    sampler_name = "dovecote"
    sampling_seed_key = "seed"
    default_kwargs = {"method": "run", "seed": None, "resume": False}

    def _verify_kwargs_against_default_kwargs(self) -> None:
        """bilby would drop the keywords that it does not know. Dovecote refuses those that it does not."""

    def run_sampler(self) -> Any:
        keys, options = self.search_parameter_keys, dict(self.kwargs)
        if options["resume"] is True:
            options.setdefault("out", os.path.join(self.outdir, f"{self.label}_dovecote"))
        if (self.npool or 1) > 1 and options.get("pool") is None:
            options["processes"] = self.npool
        periodic = [key for key in keys if self.priors[key].boundary == "periodic"]
        run = sample(options.pop("method"), self._log_likelihood, self.prior_transform, self.ndim, names=keys,
                     periodic=periodic, **options)
        self.result.samples = run.draws
        self.result.log_likelihood_evaluations = run["lp__"]
        self.result.num_likelihood_evaluations = run.summary["evaluations"]
        if run.log_evidence is not None and run.log_evidence_error is not None:
            log_share, error = self._allowed_share(
                run.seed, max(run.log_evidence_error / 2, _LEAST_ERROR), max(run.summary["evaluations"], _MOST_DRAWS))
            self.result.log_evidence = run.log_evidence - log_share
            self.result.log_evidence_err = math.hypot(run.log_evidence_error, error)
        return self.result

    def _allowed_share(self, seed: int, goal: float, most_draws: int) -> tuple[float, float]:
        """The log of the prior mass that the constraints allow, and its error; NaN if it is too small to measure.

        bilby's default sampler starts from allowed points only, and so normalises the prior over them.
        """
        if not self.constraint_parameter_keys:
            return 0.0, 0.0
        rng = np.random.default_rng(seed % 2 ** 64)
        draws, allowed, error = 0, 0, math.inf
        while error > goal and draws < most_draws:
            points = map(self.prior_transform, rng.random((_BATCH, self.ndim)))
            allowed += sum(bool(self.priors.evaluate_constraints(dict(zip(self.search_parameter_keys, point))))
                           for point in points)
            draws += _BATCH
            # One more refusal than was seen, so that a share of 1 is not taken for exact.
            error = math.sqrt((draws - allowed + 1) / (draws * allowed)) if allowed else math.inf
        if allowed < _LEAST_ALLOWED:
            warnings.warn(f"The constraints allow only {allowed} of {draws:,} draws from the prior, too few to "
                          "normalise it, so log Z is withheld. Narrow the priors to about what the constraints allow.",
                          RuntimeWarning)
            return math.nan, math.nan
        return math.log(allowed / draws), error

    def _log_likelihood(self, x: Any) -> float:
        """bilby writes the lowest number there is for a point that breaks a constraint."""
        value = float(self.log_likelihood(x))
        return -math.inf if value < -1e300 else value
