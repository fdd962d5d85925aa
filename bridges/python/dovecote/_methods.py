"""The package's functions. The library knows each method's options, with their defaults and ranges."""

from __future__ import annotations

import contextlib
import difflib
import json
import math
import os
import sys
import warnings
from collections.abc import Mapping
from types import ModuleType
from typing import Any, Callable, Iterator, Sequence, Union

from . import _library, _source
from ._definition import Definition
from ._errors import InvalidInputError
from ._kernels import Function
from ._result import Result
from ._run import CompiledModel, Progress, Run, show

ModelArgument = Union[Callable[..., Any], ModuleType, str, "os.PathLike[str]", None]

_TAKE_ARGS = ("log_likelihood", "log_density", "grad_log_likelihood", "grad_log_density")
_MODEL_KEYWORDS = (*_TAKE_ARGS, "priors", "prior_transform", "ndim", "log_prior", "sample_prior", "grad_log_prior",
                   "names", "vectorized", "derived", "derived_names", "initial", "periodic", "integers")


def pt(log_likelihood: ModelArgument = None, prior_transform: Function | None = None, ndim: int | None = None, *,
       priors: Mapping[str, Any] | Sequence[Any] | None = None, seed: int = 1, chains: int | str | None = None,
       rounds: int | None = None, explorer: str | None = None, variational: bool | str | None = None,
       progress: Callable[[Progress], object] | bool | None = None, **keywords: Any) -> Result:
    """Parallel tempering: draws from a posterior with several modes, and its evidence.

    The model is `log_likelihood(x)` with `priors` (a dict from names to strings such as "normal(0, 10)", or to scipy
    distributions), or with `prior_transform(u)` and `ndim`; or it is `log_density=` with `ndim`. Every other name that
    a model file may define is a keyword too, and `args` and `kwargs` are passed on after x. The first argument may
    also be a module, or the path of a Python file, Stan program or shared library, with a dict as `data`.

    Round r has 2^r scans; the defaults are 10 rounds and 10 chains ("auto" chooses). Further keywords are the options
    of the command, such as `out`, `on_nan`, `betas` and `target_ess`. An exception from the model is raised again here.
    """
    return _sample("pt", log_likelihood, progress, prior_transform=prior_transform, ndim=ndim, priors=priors, seed=seed,
                   chains=chains, rounds=rounds, explorer=explorer, variational=variational, **keywords)


def nested(log_likelihood: ModelArgument = None, prior_transform: Function | None = None, ndim: int | None = None, *,
           priors: Mapping[str, Any] | Sequence[Any] | None = None, seed: int = 1, live: int | None = None,
           repeats: int | None = None, precision: float | None = None, refine: bool | None = None,
           progress: Callable[[Progress], object] | bool | None = None, **keywords: Any) -> Result:
    """Nested sampling: the evidence, and draws. The default is 500 `live` points. The model is given as to `pt`."""
    return _sample("nested", log_likelihood, progress, prior_transform=prior_transform, ndim=ndim, priors=priors,
                   seed=seed, live=live, repeats=repeats, precision=precision, refine=refine, **keywords)


def importance(log_likelihood: ModelArgument = None, prior_transform: Function | None = None, ndim: int | None = None,
               *, priors: Mapping[str, Any] | Sequence[Any] | None = None, seed: int = 1,
               target_error: float | None = None, target_ess: float | None = None, max_evaluations: int | None = None,
               progress: Callable[[Progress], object] | bool | None = None, **keywords: Any) -> Result:
    """Adaptive importance sampling: the evidence and draws, in few evaluations. The model is given as to `pt`."""
    return _sample("importance", log_likelihood, progress, prior_transform=prior_transform, ndim=ndim, priors=priors,
                   seed=seed, target_error=target_error, target_ess=target_ess, max_evaluations=max_evaluations,
                   **keywords)


def run(log_likelihood: ModelArgument = None, prior_transform: Function | None = None, ndim: int | None = None, *,
        priors: Mapping[str, Any] | Sequence[Any] | None = None, seed: int = 1, target_error: float | None = None,
        target_ess: float | None = None, max_evaluations: int | None = None,
        progress: Callable[[Progress], object] | bool | None = None, **keywords: Any) -> Result:
    """Chooses the methods itself, and works until log Z has an error of 0.05 and every ESS is 1,000, or the goals
    given. The model is given as to `pt`."""
    return _sample("run", log_likelihood, progress, prior_transform=prior_transform, ndim=ndim, priors=priors,
                   seed=seed, target_error=target_error, target_ess=target_ess, max_evaluations=max_evaluations,
                   **keywords)


def mcmc(log_likelihood: ModelArgument = None, prior_transform: Function | None = None, ndim: int | None = None, *,
         priors: Mapping[str, Any] | Sequence[Any] | None = None, seed: int = 1, chains: int | None = None,
         warmup: int | None = None, draws: int | None = None, thin: int | None = None, explorer: str | None = None,
         progress: Callable[[Progress], object] | bool | None = None, **keywords: Any) -> Result:
    """Independent chains, for a posterior with one mode: draws, and no evidence. The model is given as to `pt`."""
    return _sample("mcmc", log_likelihood, progress, prior_transform=prior_transform, ndim=ndim, priors=priors,
                   seed=seed, chains=chains, warmup=warmup, draws=draws, thin=thin, explorer=explorer, **keywords)


def sample(method: str, log_likelihood: ModelArgument = None, prior_transform: Function | None = None,
           ndim: int | None = None, *, progress: Callable[[Progress], object] | bool | None = None,
           **keywords: Any) -> Result:
    """Runs any of `methods()` by name. The model is given as to `pt`, and options as keywords."""
    return _sample(method, log_likelihood, progress, prior_transform=prior_transform, ndim=ndim, **keywords)


def methods() -> dict[str, Any]:
    """For each method: its description, options (with help, default and values), stages and summary fields."""
    described: dict[str, Any] = json.loads(_library.library().dovecote_methods())
    for method in described.values():
        method["options"] = {name.replace("-", "_"): option for name, option in method["options"].items()}
    return described


def _sample(method: str, first: ModelArgument, progress: Callable[[Progress], object] | bool | None, /,
            args: Sequence[Any] = (), kwargs: Mapping[str, Any] | None = None, data: Mapping[str, Any] | None = None,
            **keywords: Any) -> Result:
    parts = {name: value for name in _MODEL_KEYWORDS if (value := keywords.pop(name, None)) is not None}
    for name in keywords:
        for meant in difflib.get_close_matches(name, _MODEL_KEYWORDS, 1, 0.8):
            raise InvalidInputError(f"There is no keyword '{name}'. Did you mean '{meant}'?")
    if progress is None:
        progress = sys.stderr is not None and sys.stderr.isatty()
    try:
        with _open(first, parts, data) as model:
            if not isinstance(model, CompiledModel):
                bound = {name: _bind(model[name], args, kwargs or {}) for name in _TAKE_ARGS if name in model}
                model = Definition({**model, **bound})
            notes = model.warnings if isinstance(model, Definition) else []
            result = Run(keywords, show if progress is True else progress or None).execute(method, model)
    finally:
        if progress is True:
            print("\r".ljust(61), end="\r", file=sys.stderr, flush=True)
    result.summary["warnings"][:0] = notes
    for warning in result.warnings:
        warnings.warn(warning, RuntimeWarning, stacklevel=3)
    return result


@contextlib.contextmanager
def _open(first: ModelArgument, parts: dict[str, Any], data: Mapping[str, Any] | None) -> Iterator[Any]:
    """Yields a CompiledModel, or the names that define a Python one. Keywords replace those of a module."""
    if data is not None and not isinstance(data, Mapping):
        raise InvalidInputError(f"data must be a dict from names to numbers and arrays, not a {type(data).__name__}.")
    if isinstance(first, ModuleType):
        if data is not None:
            _source.set_up(first, dict(data))
        yield {**vars(first), **parts}
    elif not isinstance(first, (str, os.PathLike)):
        if data is not None:
            raise InvalidInputError("data is for a model in a file. Give a function its data with args=(...).")
        yield {"log_likelihood": first, **parts}
    elif not os.path.isfile(path := os.path.abspath(first)):
        raise InvalidInputError(f"There is no model file {path}.")
    elif not path.lower().endswith(".py"):
        if parts:
            raise InvalidInputError(f"{os.path.basename(path)} defines the whole model: remove {', '.join(parts)}.")
        yield CompiledModel(path, None if data is None else json.dumps(_plain(data)))
    else:
        notes: list[str] = []
        module = _source.execute(path, notes)
        try:
            for note in notes:
                warnings.warn(note, RuntimeWarning)
            _source.set_up(module, None if data is None else dict(data))
            yield {**vars(module), **parts}
        finally:
            _source.release(module)


def _bind(function: Any, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
    return (lambda x: function(x, *args, **kwargs)) if callable(function) and (len(args) or kwargs) else function


def _plain(value: Any) -> Any:
    """Data as Stan's JSON has it: lists for arrays, integers for booleans, and strings for numbers that JSON lacks."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    return int(value) if isinstance(value, bool) else value
