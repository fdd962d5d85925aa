"""Parallel tempering, nested sampling and MCMC, with an evidence that can be trusted.

    result = dovecote.run(log_likelihood, priors={"mu": "normal(0, 10)"})
    result = dovecote.nested(log_likelihood, prior_transform, ndim)
    result = dovecote.mcmc(log_density=log_prob, ndim=3)
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from ._errors import InvalidInputError, ModelFailureError

__version__ = "1.0.0"
__all__ = ["run", "importance", "pt", "nested", "mcmc", "sample", "methods",
           "Result", "Progress", "InvalidInputError", "ModelFailureError"]

if TYPE_CHECKING:
    from ._methods import importance, mcmc, methods, nested, pt, run, sample
    from ._result import Result
    from ._run import Progress
else:
    # Importing a worker helper runs this file, and must need neither numpy nor the native library.
    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'dovecote' has no attribute '{name}'")
        module = {"Result": "._result", "Progress": "._run"}.get(name, "._methods")
        return getattr(importlib.import_module(module, __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
