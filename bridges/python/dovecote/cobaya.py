"""A sampler for Cobaya: `sampler: {dovecote.cobaya.Dovecote: {method: run, options: {target_error: 0.1}}}`.

With an output prefix, the run's folder lies beside Cobaya's files, and Cobaya's `resume` carries it on.
"""

from __future__ import annotations

import math
import re
from typing import Any

from cobaya.collection import SampleCollection
from cobaya.sampler import Sampler

from ._methods import sample


class Dovecote(Sampler):  # type: ignore[misc]
    file_base_name = "dovecote"
    method: str = "run"
    options: dict[str, Any] | None = None
    seed: int | None = None

    def run(self) -> None:
        prior, names = self.model.prior, list(self.model.parameterization.sampled_params())
        folder = {"out": self.output.add_suffix("dovecote", separator="."), "resume": True} if self.output else {}
        options: dict[str, Any] = {"seed": self.seed, **folder, **(self.options or {})}
        self.result = sample(self.method, self._log_likelihood, priors=dict(zip(names, prior.pdf)), **options)
        self.collection = SampleCollection(self.model, self.output, name="1")
        for x in self.result.draws:
            self.collection.add(x, logpost=self.model.logposterior(x))
        self.collection.out_update()
        self.log.info("%s", f"Dovecote's result:\n{self.result}")

    def samples(self, **keywords: Any) -> Any:
        return self.collection

    def products(self, **keywords: Any) -> dict[str, Any]:
        return {"sample": self.collection, "result": self.result,
                "logZ": self.result.log_evidence, "logZstd": self.result.log_evidence_error}

    @classmethod
    def output_files_regexps(cls, output: Any, info: Any = None, minimal: bool = False) -> list[tuple[Any, Any]]:
        """What Cobaya looks for to resume, and deletes under `force`."""
        folder = output.add_suffix("dovecote", separator=".")
        if minimal:
            return [(re.compile("checkpoint.bin"), folder)]
        return [(None, folder), (output.collection_regexp(name=None), None)]

    def _log_likelihood(self, x: Any) -> float:
        """Cobaya's external priors count as likelihood, as they do for its PolyChord."""
        point = self.model.logposterior(x, return_derived=False)
        return float(point.logpost - point.logpriors[0]) if math.isfinite(point.logpost) else -math.inf
