"""A sampler for bilby: `bilby.run_sampler(likelihood, priors, sampler="dovecote")`.

`method` names a method, `resume=True` keeps the run in bilby's folder and carries it on, and other keywords are the
method's options.
"""

from __future__ import annotations

import math
import os
from typing import Any

from bilby.core.sampler.base_sampler import NestedSampler

from ._methods import sample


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
        if run.log_evidence is not None:
            # Constraints cut the prior, and bilby's other samplers leave that in the evidence too.
            self.result.log_evidence, self.result.log_evidence_err = run.log_evidence, run.log_evidence_error
        return self.result

    def _log_likelihood(self, x: Any) -> float:
        """bilby writes the lowest number there is for a point that breaks a constraint."""
        value = float(self.log_likelihood(x))
        return -math.inf if value < -1e300 else value
